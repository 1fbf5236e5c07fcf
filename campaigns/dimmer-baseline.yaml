# The baseline for dimmer-voted.yaml and dimmer-scrubbed.yaml.
program: dimmer-baseline.elf
sampling:
  method: live
  samples: 5000
  seed: 1
rates:
  upset_rate: 50 FIT/MB
  clock: 100 MHz
