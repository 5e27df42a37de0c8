# A mistake: two tools have each other's name and description, and each still does what it did.
# A model that asks to read a file now reaches the tool that lists a directory.
name: swapped
extends: ./base.yaml
override:
  read_text_file: { name: list_directory, description: List the files in a directory. }
  list_directory: { name: read_text_file, description: Read the contents of a text file. }
