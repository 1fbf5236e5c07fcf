cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  subdir('support')
  subdir('unit')
  subdir('system')
  subdir('fixtures')
  subdir('cluster')
  subdir('bench')
  if examples.length() > 0
    subdir('gpu')
  endif
endif
subdir('fuzz')
