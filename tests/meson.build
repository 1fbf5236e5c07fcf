cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  subdir('support')
  subdir('unit')
  subdir('system')
  subdir('bench')
endif
subdir('fuzz')
