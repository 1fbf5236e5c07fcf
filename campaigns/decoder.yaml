# Exact counts of the flips that get past the decoder's CRC.
program: decoder.elf
machine:
  memory:
    - {start: 0x10000, size: 0x10000, access: rx}
    - {start: 0x40000, size: 0x4000, access: rw}
faults:
  spaces: [registers, memory]
sampling:
  method: exhaustive
outcomes:
  detected: [reject]
