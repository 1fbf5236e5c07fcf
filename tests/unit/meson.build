# Each is test_NAME.c, with the dependencies that it needs.
unit_tests = {
  'campaign': [campaign, cmocka],
  'instructions': [support],
  'loading': [support],
  'memory': [support],
  'outcomes': [support],
  'scans': [support],
}
foreach name, dependencies : unit_tests
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: dependencies),
    suite: 'unit', timeout: 300)
endforeach
