# wirewrap: cpu=rv32i
# Prints the first Fibonacci numbers, each worked out by recursion. Stop in `fibonacci` to see the call stack.

        .equ COUNT, 15

        .macro service number
        li      a7, \number
        ecall
        .endm

        .text
_start: li      s0, 1
1:      mv      a0, s0
        call    fibonacci
        service 1               # print a0 as a number
        la      a0, newline
        service 4               # print the string at a0
        addi    s0, s0, 1
        li      t0, COUNT
        ble     s0, t0, 1b
        service 10              # exit

# Gives the Fibonacci number whose index is in a0.
fibonacci:
        li      t0, 2
        blt     a0, t0, 1f
        addi    sp, sp, -16
        sw      ra, 12(sp)
        sw      a0, 8(sp)
        addi    a0, a0, -1
        call    fibonacci
        sw      a0, 4(sp)
        lw      a0, 8(sp)
        addi    a0, a0, -2
        call    fibonacci
        lw      t0, 4(sp)
        add     a0, a0, t0
        lw      ra, 12(sp)
        addi    sp, sp, 16
1:      ret

        .section .rodata
newline:
        .string "\n"
