# A hardening that does harm: fault coverage rises, and so do failures.
program: dimmer-scrubbed.elf
sampling:
  method: live
  samples: 5000
  seed: 3
