# Each is test_NAME.c, with the dependencies that it needs.
unit_tests = {
  'board': [support],
  'campaign': [campaign, cmocka],
  'disassemble': [scene, support],
  'document': [support, report],
  'estimate': [support, analysis],
  'extensions': [support],
  'faults': [support],
  'host': [support],
  'instructions': [support],
  'job': [support],
  'leases': [support, dispatch],
  'lease_simulation': [support, dispatch],
  'loading': [support],
  'memory': [support],
  'outcomes': [support],
  'protocol': [support],
  'places': [support],
  'report': [scene, report],
  'scans': [support],
  'store': [scene],
  'text': [support],
  'ticket': [scene],
  'traps': [support],
}
unicorn_library = dependency('unicorn', version: '>=2', include_type: 'system', required: false)
if unicorn_library.found()
  unit_tests += {'unicorn': [support, unicorn_library]}
endif
foreach name, dependencies : unit_tests
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: dependencies),
    suite: 'unit', timeout: 300)
endforeach
