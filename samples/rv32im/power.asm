# wirewrap: cpu=rv32im
# Prints 7 to the power of 222, modulo a prime, by squaring and multiplying.

        .equ PRIME, 1000000007

_start: li      s0, 1           # the result so far
        li      s1, 7           # the base, squared in each round
        li      s2, 222
1:      andi    t0, s2, 1
        beqz    t0, 2f
        mv      a0, s0
        call    times_base
        mv      s0, a0
2:      mv      a0, s1
        call    times_base
        mv      s1, a0
        srli    s2, s2, 1
        bnez    s2, 1b

        mv      a0, s0
        li      a7, 1           # print a0 as a number
        ecall
        li      a0, '\n'
        li      a7, 11          # print a0 as a character
        ecall
        ebreak

# Gives a0 * s1 modulo the prime. The product has 64 bits, so its low word is shifted into the remainder bit by bit.
times_base:
        li      t0, PRIME
        mul     t1, a0, s1
        mulhu   a0, a0, s1
        li      t2, 32
1:      srli    t3, t1, 31
        slli    t1, t1, 1
        slli    a0, a0, 1
        or      a0, a0, t3
        remu    a0, a0, t0
        addi    t2, t2, -1
        bnez    t2, 1b
        ret
