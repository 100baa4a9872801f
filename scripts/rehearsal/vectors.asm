; The build assembles this for a 6502 and runs the binary, so that V8's cache holds memory files, interrupts and idle loops.
        .org $0200
start:  cli
outer:  jsr count
        inc $10
        bne outer
rest:   jmp rest

count:  php
        lda ($20),y
        adc #1
        sta $0300,x
        plp
        dex
        bne count
        rts

        .org $FFFC
        .word start
