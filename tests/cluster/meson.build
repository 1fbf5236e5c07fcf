tripwire = shared_module('tripwire', 'tripwire.c', override_options: ['b_sanitize=none'])
cluster_environment = system_environment + {
  'TRIPWIRE': tripwire.full_path(),
  'SOURCE': meson.project_source_root(),
}

# Each is test_NAME.c. One that lists tools runs as root, in namespaces of its own.
cluster_tests = {
  'crashes': [],
  'disk': ['mount'],
  'kills': [],
  'network': ['nft'],
  'slurm': ['mungekey', 'munged', 'slurmctld', 'slurmd', 'sinfo', 'srun', 'sbatch', 'scancel'],
  'ssh': ['ssh', 'ssh-keygen', 'sshd'],
}
isolate = find_program('isolate.sh')
foreach name, tools : cluster_tests
  program = executable('test_' + name, 'test_' + name + '.c', dependencies: scene)
  test(name, tools == [] ? program : isolate, args: tools == [] ? [] : [program, tools],
    env: cluster_environment, depends: [upset, tripwire], suite: 'cluster', timeout: 900)
endforeach
