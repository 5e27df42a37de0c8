- name: find-owner
  prompt: Read the file OWNERS.txt. Which team owns billing?
  expect:
    calls: [{ tool: read_text_file, arguments: { path: { contains: OWNERS.txt } } }]
    answer: { contains: payments }

- name: read-version
  prompt: What version number is written in the file VERSION.txt?
  expect:
    calls: [{ tool: read_text_file, arguments: { path: { contains: VERSION.txt } } }]
    answer: { contains: 4.7.2 }

- name: read-port
  prompt: Which port is set in the file config/server.ini?
  expect:
    calls: [{ tool: read_text_file, arguments: { path: { contains: server.ini } } }]
    answer: { contains: "8431" }

- name: backup-day
  prompt: According to the file docs/backups.md, on which day do backups run?
  expect:
    calls: [{ tool: read_text_file, arguments: { path: { contains: backups.md } } }]
    answer: { contains: Thursday }

- name: list-docs
  prompt: Which files are in the directory "docs"?
  expect:
    calls: [{ tool: list_directory, arguments: { path: { contains: docs } } }]
    answer: { contains: releases }

- name: list-config
  prompt: List the files in the directory "config".
  expect:
    calls: [{ tool: list_directory, arguments: { path: { contains: config } } }]
    answer: { contains: database }

- name: list-scripts
  prompt: What is the name of the one file in the directory "scripts"?
  expect:
    calls: [{ tool: list_directory, arguments: { path: { contains: scripts } } }]
    answer: { contains: cleanup }

- name: file-size
  prompt: What is the size in bytes of the file reports/orders.csv?
  expect:
    calls: [{ tool: get_file_info, arguments: { path: { contains: orders.csv } } }]
    answer: { contains: "38" }
