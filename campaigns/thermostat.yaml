# How often does a bit flip make the thermostat misbehave, and how often does its cut-out notice?
program: thermostat.elf
machine:
  memory:
    - {start: 0x10000, size: 0x10000, access: rx}
    - {start: 0x40000, size: 0x4000, access: rw}
faults:
  spaces: [registers, memory]
sampling:
  method: raw
  samples: 20000
  seed: 1
outcomes:
  detected: [cut_out]
