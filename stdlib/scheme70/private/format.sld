;; Formatted output with the directives of SRFI 48.

(define-library (scheme70 private format)
  (export format printf)
  (import (scheme70 primitives) (scheme base) (scheme70 private pp))
  (begin
    ;;; (format [destination] template obj ...) Fill in the template's directives, which (format "~h") lists. Return the text, or write it to a port, or with #t to the current one.
    (define (format first . rest)
      (cond ((string? first) (%formatted "format" first rest))
            ((not (or (boolean? first) (output-port? first)))
             (error "format: expected a template, #t, #f or an output port, got" first))
            ((null? rest) (error "format: expected a template after" first))
            ((not first) (%formatted "format" (car rest) (cdr rest)))
            (else (write-string (%formatted "format" (car rest) (cdr rest))
                                (if (port? first) first (current-output-port))))))

    ;;; Write what format makes of the template to the current output port.
    (define (printf template . objs) (write-string (%formatted "printf" template objs)))

    (define (%formatted who template objs)
      (apply string-append (reverse (%add-pieces who template objs '()))))

    ;; The pieces are the text so far, last first. None is empty, so ~& need look at only one.
    (define (%add-pieces who template objs pieces)
      (define (fail problem) (error (string-append who ": " problem) template))
      (unless (string? template) (fail "expected a string as the template, got"))
      (let loop ((start 0) (objs objs) (pieces pieces))
        (let* ((tilde (%next-tilde template start))
               (pieces (if (= tilde start) pieces (cons (substring template start tilde) pieces))))
          (if (< tilde (string-length template))
              (let* ((end (or (%directive-end template (+ tilde 1)) (fail "a ~ is unfinished in")))
                     (letter (char-downcase (string-ref template (- end 1)))))
                (define (argument objs) (if (pair? objs) (car objs) (fail "too few arguments for")))
                (cond ((char=? letter #\f)
                       (let* ((sizes (substring template (+ tilde 1) (- end 1)))
                              (text (%fixed who (argument objs) sizes)))
                         (loop end (cdr objs) (%add text pieces))))
                      ((> end (+ tilde 2)) (fail "only ~f takes a width, in"))
                      ((%writer letter)
                       => (lambda (writer)
                            (let ((text (%written writer (argument objs))))
                              (loop end (cdr objs) (%add text pieces)))))
                      ((memv letter '(#\? #\k))
                       (let* ((inner (argument objs))
                              (pieces (%add-pieces who inner (%list (argument (cdr objs))) pieces)))
                         (loop end (cddr objs) pieces)))
                      ((%plain-text letter pieces) => (lambda (text) (loop end objs (%add text pieces))))
                      (else (fail (string-append "there is no directive ~" (string letter) ", in")))))
              (if (null? objs) pieces (fail "too many arguments for"))))))

    (define (%next-tilde template start)
      (or (string-contains template #\~ start) (string-length template)))

    ;; Most of what is formatted is a string or a number, and needs no port.
    (define (%written writer obj)
      (cond ((and (eq? writer display) (string? obj)) obj)
            ((and (eq? writer display) (number? obj)) (number->string obj))
            (else (let ((port (open-output-string)))
                    (writer obj port)
                    (get-output-string port)))))

    (define (%add text pieces) (if (= (string-length text) 0) pieces (cons text pieces)))

    ;; Returns the index after the directive's letter, which may follow a width and a precision.
    (define (%directive-end template index)
      (and (< index (string-length template))
           (let ((char (string-ref template index)))
             (if (or (char<=? #\0 char #\9) (char=? char #\,))
                 (%directive-end template (+ index 1))
                 (+ index 1)))))

    (define (%plain-text letter pieces)
      (case letter
        ((#\% #\n) "\n")
        ((#\&) (if (and (pair? pieces) (string-suffix? "\n" (car pieces))) "" "\n"))
        ((#\~) "~")
        ((#\t) "\t")
        ((#\_) " ")
        ((#\h) (string-join %help "\n"))
        (else #f)))

    (define (%writer letter)
      (define (in-radix radix) (lambda (z port) (write-string (number->string z radix) port)))
      (case letter
        ((#\a) display)
        ((#\s) write)
        ((#\w) write-shared)
        ((#\y) pp)
        ((#\c) write-char)
        ((#\d) (in-radix 10))
        ((#\x) (in-radix 16))
        ((#\o) (in-radix 8))
        ((#\b) (in-radix 2))
        (else #f)))

    (define %help
      '("(format [#t, #f or port] template obj ...)"
        "Text is Unicode, and a directive may be in either case."
        "~a ~s ~w ~y   an object, as by display, write, write-shared or pp"
        "~d ~x ~o ~b   a number, in decimal, hexadecimal, octal or binary"
        "~8f ~8,2f     a number or a string, at least 8 wide, with 2 digits after the point"
        "~c            a character"
        "~? ~k         a template, and then a list of its objects"
        "~% ~n         a newline"
        "~&            a newline, unless the text so far ends with one"
        "~t ~_ ~~      a tab, a space, a tilde"
        "~h            this help"
        ""))

    (define (%fixed who obj sizes)
      (define (fail problem irritant) (error (string-append who ": ~f " problem) irritant))
      (let* ((numbers (map string->number (string-split sizes #\,)))
             (width (or (car numbers) 0))
             (digits (and (pair? (cdr numbers)) (cadr numbers)))
             (text (cond ((> (length numbers) 2) (fail "takes at most two numbers, not" sizes))
                         ((string? obj) obj)
                         ((not (number? obj)) (fail "needs a number or a string, got" obj))
                         ((not digits) (string-join (string-split (number->string obj) "e+") "e"))
                         ((zero? (imag-part obj)) (%rounded (real-part obj) digits width))
                         (else (%complex-rounded obj digits)))))
        (string-append (make-string (max 0 (- width (string-length text))) #\space) text)))

    (define (%complex-rounded z digits)
      (let ((imaginary (%rounded (imag-part z) digits 0)))
        (string-append (%rounded (real-part z) digits 0)
                       (if (memv (string-ref imaginary 0) '(#\+ #\-)) "" "+")
                       imaginary
                       "i")))

    ;; An inexact number is rounded from the digits that it prints as. A huge one gets an exponent
    ;; if it prints with one, or if only then it fits the width. A tiny one is rounded to zero.
    (define (%rounded x digits width)
      (cond ((exact? x) (%point-notation (negative? x) (abs x) digits))
            ((not (finite? x)) (number->string x))
            (else
             (let* ((text (number->string x))
                    (minus? (string-prefix? "-" text))
                    (size (abs (string->number (string-append "#e" text))))
                    (plain (%point-notation minus? size digits)))
               (cond ((< size #e1e10) plain)
                     ((string-contains text #\e) (%with-exponent minus? size digits))
                     ((<= (string-length plain) width) plain)
                     (else (let ((short (%with-exponent minus? size digits)))
                             (if (<= (string-length short) width) short plain))))))))

    (define (%with-exponent minus? size digits)
      (let* ((least (- (string-length (number->string (floor size))) 1))
             ;; Rounding 9.999 may make it 10.00.
             (carries? (= (round (* size (expt 10 (- digits least)))) (expt 10 (+ digits 1))))
             (exponent (if carries? (+ least 1) least)))
        (string-append (%point-notation minus? (/ size (expt 10 exponent)) digits)
                       "e"
                       (number->string exponent))))

    (define (%point-notation minus? magnitude digits)
      (let* ((scaled (number->string (round (* magnitude (expt 10 digits)))))
             (text (string-append (make-string (max 0 (- (+ digits 1) (string-length scaled))) #\0) scaled))
             (point (- (string-length text) digits)))
        (string-append (if minus? "-" "") (substring text 0 point) "." (substring text point))))))
