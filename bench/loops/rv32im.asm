# Adds the square of a counter to a word in memory, for ever.
        li      t2, 0x10000
outer:  li      t1, 1001
1:      lw      t0, 0(t2)
        mul     t3, t1, t1
        add     t0, t0, t3
        sw      t0, 0(t2)
        addi    t1, t1, -1
        bnez    t1, 1b
        j       outer
