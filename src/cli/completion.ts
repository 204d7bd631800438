// Completion scripts, made from the commands' tables of flags.
import { invalid } from '../../io/errors.js';
import { checkChoice } from '../runtime/arguments.js';
import { type Command, type Flag, flagsOf } from './command.js';

const SHELLS = ['bash', 'zsh', 'fish'] as const;

const choicesOf = ({ choices, value }: Flag): readonly string[] | undefined =>
  choices ?? (value?.includes('|') ? value.split('|') : undefined);
const takesPath = ({ value }: Flag): boolean => value === 'FILE' || value === 'DIR';
const spellings = ([name, { short }]: [string, Flag]): string[] => [`--${name}`, ...(short ? [`-${short}`] : [])];

function bash(commands: readonly Command[]): string {
  const cases = commands.flatMap((command) => {
    const flags = [...flagsOf(command)];
    const values = flags
      .filter(([, flag]) => flag.value && !takesPath(flag))
      .map((entry) => `        ${spellings(entry).join('|')}) words='${choicesOf(entry[1])?.join(' ') ?? ''}' ;;`);
    const operands = command.choices ? `words='${command.choices.join(' ')}'` : 'return';
    return [
      `    ${command.name})`,
      '      case $previous in',
      ...values,
      `        *) if [[ $current == -* ]]; then words='${flags.map(([name]) => `--${name}`).join(' ')}'; else ${operands}; fi ;;`,
      '      esac ;;',
    ];
  });
  return `_ddf() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command=\${COMP_WORDS[1]} words=
  # Bash splits --flag=value into three words.
  if [[ $current == = ]]; then current=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}; fi
  ((COMP_CWORD == 1)) && command=help
  COMPREPLY=()
  case $command in
    help) words='${commands.map(({ name }) => name).join(' ')} --help --version' ;;
${cases.join('\n')}
  esac
  compopt +o default 2>/dev/null
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _ddf ddf`;
}

function zsh(commands: readonly Command[]): string {
  const word = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const cases = commands.map((command) => {
    const specs = [...flagsOf(command)].flatMap((entry) => {
      const [, flag] = entry;
      const choices = choicesOf(flag);
      const action = choices ? `(${choices.join(' ')})` : takesPath(flag) ? '_files' : ' ';
      const help = `[${flag.help.replace(/[\\[\]]/g, '\\$&')}]`;
      return spellings(entry).map((name) =>
        flag.value
          ? `*${name}${name.startsWith('--') ? '=' : '+'}${help}:${flag.value.replaceAll(':', '\\:')}:${action}`
          : `${name}${help}`,
      );
    });
    const operands = command.choices ? `1:choice:(${command.choices.join(' ')})` : '*:file:_files';
    return `    ${command.name}) _arguments -S \\\n      ${[...specs, operands].map(word).join(' \\\n      ')} ;;`;
  });
  return `#compdef ddf
_ddf() {
  local -a subcommands=(
    ${commands.map(({ name, summary }) => word(`${name}:${summary}`)).join('\n    ')}
  )
  if ((CURRENT == 2)) || [[ $words[2] == help ]]; then
    _describe command subcommands
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
${cases.join('\n')}
  esac
}
# As a file in fpath, this is the body of the function. Otherwise it has been sourced.
if [[ $funcstack[1] == _ddf ]]; then _ddf "$@"; else compdef _ddf ddf; fi`;
}

function fish(commands: readonly Command[]): string {
  const word = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const lines = commands.flatMap((command) => {
    const start = `complete -c ddf -n '__ddf_runs ${command.name}'`;
    const flags = [...flagsOf(command)].map(([name, flag]) => {
      const choices = choicesOf(flag);
      const value = choices ? ` -x -a ${word(choices.join(' '))}` : takesPath(flag) ? ' -r' : flag.value ? ' -x' : '';
      return `${start} -l ${name}${flag.short ? ` -s ${flag.short}` : ''}${value} -d ${word(flag.help)}`;
    });
    return [
      `complete -c ddf -n '__fish_use_subcommand; or __ddf_runs help' -f -a ${command.name} -d ${word(command.summary)}`,
      ...(command.choices ? [`${start} -f -a ${word(command.choices.join(' '))}`] : []),
      ...flags,
    ];
  });
  return `function __ddf_runs
    set -l words (commandline -opc)
    test "$words[2]" = $argv[1]
end
${lines.join('\n')}`;
}

/** `commands` gives all of them, this one too. */
export const completion = (commands: () => readonly Command[]): Command => ({
  name: 'completion',
  summary: 'Print a script with which a shell completes commands and flags',
  operands: SHELLS.join('|'),
  minOperands: 1,
  choices: SHELLS,
  readsNothing: true,
  flags: {},
  examples: ['eval "$(ddf completion bash)"', 'eval "$(ddf completion zsh)"', 'ddf completion fish | source'],
  async run({ operands }, session) {
    if (operands.length > 1) throw invalid('ddf completion takes one shell.');
    await session.print({ bash, zsh, fish }[checkChoice('The shell', operands[0], SHELLS)](commands()));
  },
});
