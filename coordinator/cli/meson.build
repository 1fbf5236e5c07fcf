cli_dependencies = [plan, report]
cli = declare_dependency(
  dependencies: cli_dependencies,
  link_with: static_library(
    'cli',
    'command.c',
    'commands.c',
    'exec.c',
    'help.c',
    'report.c',
    'sql.c',
    dependencies: cli_dependencies,
  ),
)
