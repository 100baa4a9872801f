# Adds a counter to a word in memory, for ever.
        li      t2, 0x10000
outer:  li      t1, 1001
1:      lw      t0, 0(t2)
        add     t0, t0, t1
        sw      t0, 0(t2)
        addi    t1, t1, -1
        bnez    t1, 1b
        j       outer
