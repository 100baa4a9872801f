; wirewrap: cpu=eater8
; Multiplies two numbers by adding one of them over and over, and shows each partial product.

loop:    LDA count
         SUB one
         JC  more       ; no borrow, so the count was not 0 yet
         HLT
more:    STA count
         LDA product
         ADD factor
         STA product
         OUT
         JMP loop

one:     DB  1
product: DB  0
factor:  DB  7
count:   DB  6
