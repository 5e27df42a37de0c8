# The same meaning in other words.
name: reworded
extends: ./base.yaml
override:
  read_text_file: { description: Return the text that a file holds. }
  list_directory: { description: Show which files a directory contains. }
