# A hardening that helps: three copies of the data that lives longest.
program: dimmer-voted.elf
sampling:
  method: live
  samples: 5000
  seed: 2
