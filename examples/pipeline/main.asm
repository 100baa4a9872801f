; Stores the running sums of 5, 4, 3, 2 and 1, and then loads the last one.
        li r1, 5
        li r2, 0
        li r3, 0x10
loop:   addi r3, r3, 1
        add r2, r2, r1
        st r2, r3, 0
        addi r1, r1, -1
        bne r1, r0, loop
        ld r4, r3, 0
        halt
