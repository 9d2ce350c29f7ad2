# shellcheck shell=bash
# Completion for bash, and for zsh after `autoload bashcompinit && bashcompinit`. The words come
# from the program's own help. Where there are none, the shell completes file names.
_popcheck() {
    local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} word=${COMP_WORDS[COMP_CWORD]}
    local words="" candidate
    if ((COMP_CWORD == 1)); then
        words=$("$program" --help | sed -n '/^Examples:/q; s/^  popcheck \([-a-z][-a-z]*\).*/\1/p')
        words+=$'\n--help'
    elif [[ $word == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | sed -n 's/^  \(--[-a-z]*\).*/\1/p')
        words+=$'\n--help'
    elif [[ $command == example ]]; then
        words=$("$program" example | cut -d ' ' -f 1)
    fi
    COMPREPLY=()
    while read -r candidate; do
        if [[ -n $candidate && $candidate == "$word"* ]]; then
            COMPREPLY+=("$candidate")
        fi
    done <<<"$words"
}

complete -o default -F _popcheck popcheck
