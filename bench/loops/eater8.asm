; Adds a counter to a byte in memory, and shows the sum, for ever.
loop:  LDA count
       ADD one
       STA count
       ADD sum
       STA sum
       JC  show
       JMP loop
show:  OUT
       JMP loop
one:   DB 1
count: DB 0
sum:   DB 0
