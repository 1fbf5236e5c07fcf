# The kernel of scheduler-baseline.yaml, with a checksum and a duplicate of its data.
program: scheduler-hardened.elf
faults:
  spaces: [registers, memory]
sampling:
  method: live
  samples: 20000
  seed: 2 # not the baseline's, so that `upset compare` can take the errors as independent
outcomes:
  detected: [panic]
  corrected: [repair]
