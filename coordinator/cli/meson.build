cli_dependencies = [dispatch, report, worker]
cli = declare_dependency(
  dependencies: cli_dependencies,
  link_with: static_library(
    'cli',
    'cancel.c',
    'command.c',
    'commands.c',
    'exec.c',
    'help.c',
    'remote.c',
    'report.c',
    'resume.c',
    'run.c',
    'running.c',
    'serve.c',
    'sql.c',
    'status.c',
    'submit.c',
    'worker.c',
    dependencies: cli_dependencies,
  ),
)
