import { Argument, type Command } from "commander";
import { print } from "./output.js";

// Each script hands the words so far to `tooltrial __complete`, so it need not be installed again when flags change.
// The answer's first line is `files`, `folders` or `none`, and each further line is a word, a tab and its description.
const SCRIPTS = {
  bash: `_tooltrial() {
  local current=\${COMP_WORDS[COMP_CWORD]#=} paths word kind
  COMPREPLY=()
  {
    read -r paths
    while IFS=$'\\t' read -r word _; do COMPREPLY+=("$word"); done
  } < <(tooltrial __complete "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
  case $paths in files) kind=-f ;; folders) kind=-d ;; *) return ;; esac
  compopt -o filenames 2>/dev/null
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen $kind -- "$current")
}
complete -F _tooltrial tooltrial`,

  zsh: `_tooltrial() {
  local -a lines described
  lines=("\${(@f)$(tooltrial __complete "\${(@)words[2,CURRENT]}" 2>/dev/null)}")
  described=("\${(@)\${(@)lines[2,-1]//:/\\\\:}/$'\\t'/:}")
  compset -P '--[^=]#='
  _describe tooltrial described
  case $lines[1] in
    files) _files ;;
    folders) _files -/ ;;
  esac
  (( compstate[nmatches] ))
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _tooltrial tooltrial`,

  fish: `function __tooltrial_complete
    set -l current (commandline -ct)
    set -l lines (tooltrial __complete (commandline -opc)[2..] "$current" 2>/dev/null)
    set -l flag (string match -r -- '^--[^=]*=' "$current")
    set -l value (string replace -r -- '^--[^=]*=' '' "$current")
    switch "$lines[1]"
        case files
            set -a lines (__fish_complete_path "$value")
        case folders
            set -a lines (__fish_complete_directories "$value")
    end
    string join \\n -- "$flag"$lines[2..]
end
complete -c tooltrial -f -a '(__tooltrial_complete)'`,
};

export function define(command: Command): void {
  command
    .addArgument(new Argument("<shell>", "the shell to print the script for").choices(Object.keys(SCRIPTS)))
    // The blank line keeps it apart from the last line of a file that it is appended to.
    .action((shell: keyof typeof SCRIPTS) => print(`\n${SCRIPTS[shell]}`));
}
