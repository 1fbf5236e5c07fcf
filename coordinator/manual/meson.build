data_folder = get_option('prefix') / get_option('datadir')
make_manual = executable('make-manual', 'completion.c', 'main.c', 'page.c', dependencies: cli,
  c_args: '-DUPSET_DATA_FOLDER="' + data_folder + '"')

# Debian's own zsh looks for site-functions under /usr/local only.
zsh_folder = get_option('prefix') == '/usr' ? 'vendor-completions' : 'site-functions'
manual = []
foreach form, path : {
  'man': ['upset.1', get_option('mandir') / 'man1'],
  'bash': ['upset', get_option('datadir') / 'bash-completion' / 'completions'],
  'zsh': ['_upset', get_option('datadir') / 'zsh' / zsh_folder],
}
  manual += custom_target('manual-' + form, output: path[0], command: [make_manual, form],
    capture: true, install: true, install_dir: path[1])
endforeach
