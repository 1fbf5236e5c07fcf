# A preemptive kernel with two tasks. scheduler-hardened.yaml runs the same tasks on a kernel that
# protects its data: compare the failure counts of the two.
program: scheduler-baseline.elf
faults:
  spaces: [registers, memory]
sampling:
  method: live
  samples: 20000
