# Each is test_NAME.c, with the dependencies that it needs.
unit_tests = {
}
foreach name, dependencies : unit_tests
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: dependencies),
    suite: 'unit', timeout: 300)
endforeach
