;; SRFIs 13, 14 and 48, and those of their names that need no import.

(list (string-trim " a ") (string-trim-left " a ") (string-pad-left "123" 2) (string-pad-right "a" 3 #\.)) ; => ("a" "a " "23" "a..")
(list (string-index "abcb" #\b 2) (string-index "abcb" #\b 2 3) (string-index "a1" char-numeric?)) ; => (3 #f 1)
(list (string-search-forward "b" "abb" 0) (string-reverse "abc") (string-null? "")) ; => (1 "cba" #t)
(begin (format #t "~a" "a") (format (current-output-port) "~s" "b") (printf "~a~n" 1)) ; prints a"b"1\n
(list (format "~a" 1) (format #f "~a" 2))          ; => ("1" "2")

(import (srfi 14))
(define vowels (string->char-set "aeiou"))
(string-index "xyzzy a" vowels)                    ; => 6
(list (char-set-size vowels) (char-set-contains? vowels #\e) (char-set? "a")) ; => (5 #t #f)
(char-set->string (char-set-intersection vowels (ucs-range->char-set 97 106))) ; => "aei"
(char-set->list (char-set-xor (char-set #\a #\b) (char-set #\b #\c))) ; => (#\a #\c)
(char-set= (char-set-union vowels (char-set-complement vowels)) char-set:full) ; => #t
(list (char-set<= char-set:empty vowels char-set:lower-case) (char-set<= char-set:digit vowels)) ; => (#t #f)
(char-set->string (char-set-map char-upcase (char-set-delete (char-set-adjoin vowels #\y) #\a))) ; => "EIOUY"
(list (char-set-size char-set:ascii) (char-set-size char-set:hex-digit) (char-set-contains? char-set:letter #\λ)) ; => (128 22 #t)
(let loop ((cursor (char-set-cursor vowels)) (chars '()))
  (if (end-of-char-set? cursor)
      (sort chars char<?)
      (loop (char-set-cursor-next vowels cursor) (cons (char-set-ref vowels cursor) chars)))) ; => (#\a #\e #\i #\o #\u)
(char-set-contains? "aeiou" #\a)                   ; error: expected a character set

(import (srfi 13))
(list (string-trim " a ") (string-trim-right " a ") (string-trim-both "xax" #\x)) ; => ("a " " a" "a")
(list (string-take "abc" 1) (string-drop-right "abc" 1) (string-pad "7" 3 #\0)) ; => ("a" "ab" "007")
(list (string-index-right "banana" vowels 0 5) (string-skip "  a" #\space) (string-count "banana" #\a 2)) ; => (3 2 2)
(list (string-filter vowels "banana") (string-delete vowels "banana")) ; => ("aaa" "bnn")
(list (string-contains "banana" "an" 2) (string-contains "banana" "an" 2 4) (string-contains-ci "baNana" "NAN")) ; => (3 #f 2)
(list (string-prefix-length "abx" "aby") (string-suffix-ci? "BC" "abc") (string< "b" "ac" 0 1 1 2)) ; => (2 #t #t)
(string-compare "abc" "abd" (lambda (i) (list 'less i)) list list) ; => (less 2)
(list (string-join '("a" "b") "," 'suffix) (string-join '("a" "b") "," 'prefix)) ; => ("a,b," ",a,b")
(string-join '() "," 'strict-infix)                ; error: string-join
(list (string-tokenize " to  be ") (string-tokenize "a1b22" char-set:digit)) ; => (("to" "be") ("1" "22"))
(list (string-fold cons '() "ab") (string-fold-right cons '() "ab") (string-map char-upcase "abc" 1)) ; => ((#\b #\a) (#\a #\b) "BC")
(list (string-unfold null? car cdr '(#\a #\b) ">") (string-tabulate (lambda (i) (integer->char (+ 48 i))) 3)) ; => (">ab" "012")
(list (xsubstring "abc" 1 6) (string-replace "abcd" "X" 1 3) (string-titlecase "to BE")) ; => ("bcabc" "aXd" "To Be")
(let ((s (string-copy "abcd"))) (string-reverse! s 1) (string-upcase! s 0 1) s) ; => "Adcb"
(string-kmp-partial-search "aab" (make-kmp-restart-vector "aab") "aaab" 0) ; => -4
(string-take "abc" 4)                              ; error: string-take
(string-index "abc" 1)                             ; error: expected a character, a character set or a predicate

(import (srfi 48))
(format "~d ~x ~o ~b ~c~_~~" 10 255 8 5 #\a)       ; => "10 ff 10 101 a ~"
(format "~6,2f|~4f|~5f|~0,0f" 2.675 12 "ab" 2.5)   ; => "  2.68|  12|   ab|2."
(format "~8,2F|~1,6f|~1,2f" 0.00004 4e-5 -1e-300)  ; => "    0.00|0.000040|-0.00"
(format "~1,2f ~8,2f" 9.999e25 9.9999e12)          ; => "1.00e26  1.00e13"
(format "~1,3f ~1,1f ~8,2f" 1/3 1+2i 1e30)         ; => "0.333 1.0+2.0i  1.00e30"
(format "a~%~&b~&~?" "<~a>" '(1))                  ; => "a\nb\n<1>"
(format "~w" (let ((x (list 1))) (list x x)))      ; => "(#0=(1) #0#)"
(format "~a" 1 2)                                  ; error: too many arguments
(format "~q")                                      ; error: there is no directive ~q
(format "~")                                       ; error: a ~ is unfinished

(import (srfi 28))
(format #f "~a" 1)                                 ; error: expected a string

;; An error names the procedure that the program called, and not one that does its work.
(string-pad 5 3)                                   ; error: string-pad: expected a string, got 5
(string-count 'a #\a)                              ; error: string-count: expected a string, got a
(string-ci< "a" 1)                                 ; error: string-ci<: expected a string, got 1
(string-reverse "abc" 0 1 2)                       ; error: string-reverse: expected no more arguments
(string-replace "abc" "x" 2 1)                     ; error: string-replace: start and end are out of range for length 3: 2 1
(char-set-union char-set:digit "a")                ; error: char-set-union: expected a character set
(printf "%d" 1)                                    ; error: printf: too many arguments for "%d"
