# shellcheck shell=bash
# Completion for crosspoint. The words come from its own help, so they are never out of date.
_crosspoint() {
    local program=$1 typed=$2 words
    if ((COMP_CWORD == 1)); then
        words="--help --version $("$program" --help | sed -n 's/^  crosspoint \([a-z]*\) .*/\1/p')"
    elif [[ $typed == -* ]]; then
        words=$("$program" help "${COMP_WORDS[1]}" 2>/dev/null | grep '^Usage\|^  --' |
            grep -o -- '--[a-z-]*')
    else
        return # the shell offers file names
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed" | sort -u)
}
complete -o default -F _crosspoint crosspoint
