# Integer code with compressed instructions. For a longer run, add `input: FILE`, with the number
# of packets in that file.
program: router.elf
faults:
  spaces: [registers, memory]
sampling:
  samples: 20000
