# shellcheck shell=bash
# Completion for spatectl, which knows its own commands.

_spatectl() {
	local current=${COMP_WORDS[COMP_CWORD]} before=("${COMP_WORDS[@]:1:COMP_CWORD-1}")
	local choices=() choice socket=() i

	for ((i = 0; i + 1 < ${#before[@]}; i++)); do
		[[ ${before[i]} == -s || ${before[i]} == --socket ]] && socket=(--socket "${before[i + 1]}")
	done
	mapfile -t choices < <("$1" --complete "${before[@]}" 2>/dev/null || echo FILE)
	case ${choices[0]:-} in
	FILE)
		compopt -o filenames 2>/dev/null
		mapfile -t choices < <(compgen -f -- "$current")
		;;
	NAME)
		mapfile -t choices < <("$1" "${socket[@]}" --json show interfaces 2>/dev/null |
			sed -n 's/^{"name":"\([^"\\]*\)".*/\1/p')
		compopt -o filenames 2>/dev/null
		;;
	esac
	# Not compgen -W, which would expand an interface's name.
	COMPREPLY=()
	for choice in "${choices[@]}"; do
		[[ $choice == "$current"* ]] && COMPREPLY+=("$choice")
	done
	return 0
}

complete -F _spatectl spatectl
