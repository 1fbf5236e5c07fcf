# A released migration never changes: add the next number.
migrations = custom_target(
  'migrations',
  input: ['001-initial.sql'],
  output: 'migrations.c',
  command: [find_program('embed.sh'), '@INPUT@'],
  capture: true,
)
