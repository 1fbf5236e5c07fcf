report_dependencies = [store]
report = declare_dependency(
  dependencies: report_dependencies,
  link_with: static_library(
    'report',
    'culprits.c',
    'document.c',
    'figures.c',
    'layout.c',
    'output.c',
    'report.c',
    'status.c',
    'story.c',
    'rows.c',
    'text.c',
    'value.c',
    dependencies: report_dependencies,
  ),
)
