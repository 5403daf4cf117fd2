;; Bitwise operations. Bit 0 is the least significant, and a field runs from start up to end.

(define-library (srfi 151)
  (export any-bit-set? arithmetic-shift bit-count bit-field bit-field-any? bit-field-clear
          bit-field-every? bit-field-replace bit-field-replace-same bit-field-reverse
          bit-field-rotate bit-field-set bit-set? bit-swap bits bits->list bits->vector
          bitwise-and bitwise-andc1 bitwise-andc2 bitwise-eqv bitwise-fold bitwise-for-each
          bitwise-if bitwise-ior bitwise-nand bitwise-nor bitwise-not bitwise-orc1 bitwise-orc2
          bitwise-unfold bitwise-xor copy-bit every-bit-set? first-set-bit integer-length
          list->bits make-bitwise-generator vector->bits)
  (import (scheme70 primitives bits) (scheme base) (scheme70 private lists) (srfi 1))
  (begin
    ;;; Return the bitwise equivalence of the arguments: each is combined by the opposite of xor.
    (define (bitwise-eqv . integers)
      (fold (lambda (i result) (bitwise-not (bitwise-xor i result))) -1 integers))

    ;;; Return the bits that are not set in both i and j.
    (define (bitwise-nand i j) (bitwise-not (bitwise-and i j)))

    ;;; Return the bits that are set in neither i nor j.
    (define (bitwise-nor i j) (bitwise-not (bitwise-ior i j)))

    ;;; Return the bits that are clear in i and set in j.
    (define (bitwise-andc1 i j) (bitwise-and (bitwise-not i) j))

    ;;; Return the bits that are set in i and clear in j.
    (define (bitwise-andc2 i j) (bitwise-and i (bitwise-not j)))

    ;;; Return the bits that are clear in i or set in j.
    (define (bitwise-orc1 i j) (bitwise-ior (bitwise-not i) j))

    ;;; Return the bits that are set in i or clear in j.
    (define (bitwise-orc2 i j) (bitwise-ior i (bitwise-not j)))

    ;;; Return the bits of i where the mask has a 1, and those of j elsewhere.
    (define (bitwise-if mask i j) (bitwise-xor j (bitwise-and mask (bitwise-xor i j))))

    ;;; Is the bit of i at the index a 1?
    (define (bit-set? index i) (odd? (arithmetic-shift i (- (%index index)))))

    ;;; Return i with the bit at the index set if the boolean is #t, and cleared if it is #f.
    (define (copy-bit index i boolean)
      (if (eq? (bit-set? index i) (%boolean boolean)) i (bitwise-xor i (arithmetic-shift 1 index))))

    ;;; Return i with two of its bits exchanged.
    (define (bit-swap index1 index2 i)
      (copy-bit index2 (copy-bit index1 i (bit-set? index2 i)) (bit-set? index1 i)))

    ;;; Is any of the bits that are set in the mask set in i?
    (define (any-bit-set? mask i) (not (zero? (bitwise-and mask i))))

    ;;; Are all the bits that are set in the mask set in i?
    (define (every-bit-set? mask i) (= (bitwise-and mask i) mask))

    ;;; Return the index of the lowest 1 in i, or -1 if i is 0.
    (define (first-set-bit i)
      (- (integer-length (bitwise-and i (+ (bitwise-not i) 1))) 1))

    ;;; Return the field of i, shifted down to bit 0.
    (define (bit-field i start end)
      (bitwise-and (%ones start end) (arithmetic-shift i (- start))))

    ;;; Is any bit of the field a 1?
    (define (bit-field-any? i start end) (not (zero? (bit-field i start end))))

    ;;; Is every bit of the field a 1?
    (define (bit-field-every? i start end) (zero? (bit-field (bitwise-not i) start end)))

    ;;; Return i with all the bits of the field 0.
    (define (bit-field-clear i start end) (bit-field-replace-same i 0 start end))

    ;;; Return i with all the bits of the field 1.
    (define (bit-field-set i start end) (bit-field-replace-same i -1 start end))

    ;;; Return i with the field replaced by the lowest bits of the source.
    (define (bit-field-replace i source start end)
      (bit-field-replace-same i (arithmetic-shift source start) start end))

    ;;; Return i with the field replaced by the same field of the source.
    (define (bit-field-replace-same i source start end)
      (bitwise-if (arithmetic-shift (%ones start end) start) source i))

    ;;; Return i with the field rotated left by count bits, or right if count is negative.
    (define (bit-field-rotate i count start end)
      (let* ((field (bit-field i start end))
             (width (- end start))
             (count (if (zero? width) 0 (modulo count width))))
        (bit-field-replace
         i (bitwise-ior (arithmetic-shift field count) (arithmetic-shift field (- count width))) start end)))

    ;;; Return i with the bits of the field in the opposite order.
    (define (bit-field-reverse i start end)
      (let ((booleans (bits->list (bit-field i start end) (- end start))))
        (bit-field-replace i (list->bits (reverse booleans)) start end)))

    ;;; Return a list of a boolean for each bit of i, from bit 0, as far as its length or the given count.
    (define (bits->list i . count)
      (let* ((count (%index (%optional count (integer-length i))))
             ;; The 1 above the field keeps its leading zeros. Shifting for each bit would be quadratic.
             (digits (number->string (copy-bit count (bit-field i 0 count) #t) 2)))
        (fold (lambda (digit booleans) (cons (char=? digit #\1) booleans)) '() (string->list digits 1))))

    ;;; Like bits->list, but return a vector.
    (define (bits->vector i . count) (list->vector (bits->list i (%optional count (integer-length i)))))

    ;;; Return the integer whose bits, from bit 0, are the booleans in the list.
    (define (list->bits list)
      (let ((digits (map (lambda (boolean) (if (%boolean boolean) #\1 #\0)) (reverse list))))
        (string->number (list->string (cons #\0 digits)) 2)))

    ;;; Like list->bits, for a vector.
    (define (vector->bits vector) (list->bits (vector->list vector)))

    ;;; Like list->bits, for the arguments.
    (define (bits . booleans) (list->bits booleans))

    ;;; Call (combine boolean result) for each bit of i, from bit 0, and return the last result.
    (define (bitwise-fold combine initial i) (fold combine initial (bits->list i)))

    ;;; Call the procedure with a boolean for each bit of i, from bit 0.
    (define (bitwise-for-each procedure i) (for-each procedure (bits->list i)))

    ;;; Return the integer whose bits, from bit 0, are (bit seed) for each next seed until (stop? seed).
    (define (bitwise-unfold stop? bit next seed)
      (list->bits (unfold stop? (lambda (seed) (and (bit seed) #t)) next seed)))

    ;;; Return a thunk that gives a boolean for each bit of i in turn, from bit 0, for ever.
    (define (make-bitwise-generator i)
      (lambda ()
        (let ((boolean (bit-set? 0 i)))
          (set! i (arithmetic-shift i -1))
          boolean)))

    (define (%index obj)
      (if (and (exact-integer? obj) (>= obj 0)) obj (%wrong-type "a non-negative exact integer" obj)))

    (define (%boolean obj) (if (boolean? obj) obj (%wrong-type "a boolean" obj)))

    ;; Returns as many 1s as the field is wide.
    (define (%ones start end)
      (when (> (%index start) (%index end)) (error "a bit field starts after its end:" start end))
      (bitwise-not (arithmetic-shift -1 (- end start))))))
