# bash completion for carillon. The program makes the suggestions, from the running server.
# shellcheck shell=bash

_carillon() {
  # COMP_WORDS is cut at colons and equals signs, which hosts and devices have in their names.
  local line=${COMP_LINE:0:COMP_POINT} words suggestion
  # shellcheck disable=SC2162  # A backslash is to escape a space, as it does on the command line.
  read -a words <<<"${line}."
  words[-1]=${words[-1]%.}
  words=("${words[@]/#[\"\']/}")
  words=("${words[@]/%[\"\']/}")
  words=("${words[@]/#\~\//$HOME/}")

  # The shell replaces only what follows the last colon.
  local typed=${words[-1]} kept=
  [[ $typed == *:* && $COMP_WORDBREAKS == *:* ]] && kept=${typed%:*}:

  COMPREPLY=()
  while IFS= read -r suggestion; do
    if [[ $suggestion == :files ]]; then
      compopt -o default 2>/dev/null
    else
      printf -v suggestion %q "${suggestion#"$kept"}"
      COMPREPLY+=("$suggestion")
    fi
  done < <("${words[0]}" --complete "${words[@]:1}" 2>/dev/null)
  if [[ ${COMPREPLY[0]-} == */ ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}

complete -F _carillon carillon
