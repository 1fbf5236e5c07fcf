# Each is test_NAME.c, and drives the real program, with the further dependencies that it needs.
system_tests = {
  'exec': [],
  'queries': [],
  'usage': [cli],
}
system_environment = {'UPSET': upset.full_path()}
foreach name, dependencies : system_tests
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [scene, dependencies]),
    env: system_environment, depends: upset, suite: 'system', timeout: 300)
endforeach
