# Each is test_NAME.c, with the dependencies that it needs.
unit_tests = {
  'arrays': [support],
  'board': [support],
  'campaign': [campaign, cmocka],
  'charts': [scene, report],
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
  'loops': [support],
  'memory': [support],
  'networks': [support, network_builder],
  'operators': [support, network_builder],
  'outcomes': [support],
  'pairs': [support],
  'protection': [analysis, cmocka],
  'protocol': [support],
  'places': [support],
  'pvf': [support, analysis],
  'ratio': [support, analysis],
  'report': [scene, report],
  'samplers': [support, analysis],
  'scans': [support],
  'store': [scene],
  'table': [campaign, cmocka],
  'techniques': [spy],
  'text': [support],
  'ticket': [scene],
  'translation': [spy],
  'traps': [support],
  'two_level_interval': [support, analysis],
  'variants': [spy],
}
unicorn_library = dependency('unicorn', version: '>=2', include_type: 'system', required: false)
if unicorn_library.found()
  unit_tests += {'unicorn': [support, unicorn_library]}
endif
foreach name, dependencies : unit_tests
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: dependencies),
    suite: 'unit', timeout: 300)
endforeach

test_shared_engines = executable('test_shared_engines', 'test_shared_engines.c',
  dependencies: [support, campaign])
shared_cases = ['hi', 'hi-diluted']
foreach program : ['control', 'crc', 'matmul', 'sort']
  shared_cases += [program + '-small', program + '-large', program + '-long']
endforeach
foreach case : shared_cases
  test(case + '-engines', test_shared_engines,
    args: meson.project_source_root() / '..' / 'shared' / 'cases' / case + '.yaml',
    suite: 'shared', timeout: 1200)
endforeach

test_npu = executable('test_npu', 'test_npu.c', dependencies: support)
foreach suite, faults : {'unit': '500', 'slow': '10000'}
  test('npu-' + faults, test_npu, args: [example_network, files('../../docs/npu.md'), faults],
    suite: suite, timeout: 1200)
endforeach
test_shared_networks = executable('test_shared_networks', 'test_shared_networks.c',
  dependencies: support)
foreach network : ['dscnn', 'resnet8']
  test(network, test_shared_networks,
    args: meson.project_source_root() / '..' / 'shared' / 'tflite' / network,
    suite: 'shared', timeout: 1200)
endforeach
