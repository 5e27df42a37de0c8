# Four tools of the real filesystem server, over the folder "files".
# Its own descriptions are replaced by short ones, which a small model on a CPU reads much sooner.
name: base
server:
  command: node
  args: [../../node_modules/@modelcontextprotocol/server-filesystem/dist/index.js, files]
include: [read_text_file, list_directory, get_file_info, list_allowed_directories]
override:
  read_text_file: { description: Read the contents of a text file. }
  list_directory: { description: List the files in a directory. }
  get_file_info: { description: "Get a file's size, dates and permissions." }
  list_allowed_directories: { description: List the directories that this server may access. }
