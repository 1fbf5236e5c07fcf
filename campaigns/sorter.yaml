# Four fault spaces side by side, on a program that follows pointers.
program: sorter.elf
machine:
  memory:
    - {start: 0x10000, size: 0x10000, access: rx}
    - {start: 0x40000, size: 0x4000, access: rw}
faults:
  spaces: [registers, memory, results, pc]
sampling:
  method: raw
  samples: 10000
  seed: 1
