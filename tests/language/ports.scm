;; Reading, writing, ports and files.

(define (parse text) (read (open-input-string text)))
(parse "(a #;b #;#;c d [e] #|x #|y|# |# . f)")     ; => (a (e) . f)
(parse "'(`a ,b ,@c)")                             ; => (quote ((quasiquote a) (unquote b) (unquote-splicing c)))
(parse "(1+ ->x ... + - <=? a.b #true #F)")        ; => (1+ ->x ... + - <=? a.b #t #f)
(parse "(#x-1F #e#x10 #x#e10 #b101/11 1#.# 1e2 1s2 .5 #i1/4 #e1.5 1@0 -i +inf.0)") ; => (-31 16 16 5/3 10.0 100.0 100.0 0.5 0.25 3/2 1 -i +inf.0)
(parse "(#!no-fold-case Ab #!fold-case Ab |A\\x42;|)") ; => (|Ab| ab |AB|)
(parse "#0=(a #1=(b) #1# . #0#)")                  ; => #0=(a (b) (b) . #0#)
(parse "\"a\\   \n   b\"")                         ; => "ab"
(eof-object? (parse " ; nothing"))                 ; => #t
(parse "(a")                                       ; error: this parenthesis is never closed
(parse "\"a")                                      ; error: this string is never closed
(parse ")")                                        ; error: unexpected )
(parse "(a]")                                      ; error: expected ), got ]
(parse "(. a)")                                    ; error: expected a datum before the dot
(parse "(a . b c)")                                ; error: expected ) after the one datum
(parse "#u8(256)")                                 ; error: expected a byte
(parse "#1#")                                      ; error: no label #1= comes before this
(parse "#\\nonsense")                              ; error: unknown character name
(parse "#xZ")                                      ; error: not a valid number

(let ((port (open-input-string "one (two) three")))
  (let* ((a (read port)) (b (read-char port)) (c (read port)) (d (peek-char port)))
    (list a b c d (read-line port) (read-line port)))) ; => (one #\space (two) #\space " three" #<eof>)
(let ((port (open-input-string "a\r\nb\rc\n")))
  (list (read-line port) (read-line port) (read-string 5 port))) ; => ("a" "b" "c\n")

(display '("a" #\b (c . "d")))                     ; prints (a b (c . d))
(write '("a" #\b))                                 ; prints ("a" #\b)
(let ((x (list 1))) (write-shared (list x x)))     ; prints (#0=(1) #0#)
(let ((v (vector 1))) (vector-set! v 0 v) (display v)) ; prints #0=#(#0#)
(begin (write-string "abc" (current-output-port) 1) (write-char #\d) (newline)) ; prints bcd\n
(list (call-with-output-string (lambda (port) (write 'a port))) (with-output-to-string newline)) ; => ("a" "\n")

(call-with-output-file "data" (lambda (port) (write '(1 "λ") port)))
(list (call-with-input-file "data" read) (with-input-from-file "data" read-char)) ; => ((1 "λ") #\()
(with-output-to-file "code.scm" (lambda () (write '(define loaded 'yes))))
(load "code.scm") loaded                           ; => yes
(let () (include "code.scm") loaded)               ; => yes
(delete-file "data") (file-exists? "data")         ; => #f
(open-input-file "data")                           ; error: cannot open "data": no such file
(transcript-on "log") (display "noted") (transcript-off)
(call-with-input-file "log" read-line)             ; => "noted"
(let ((port (open-input-string "a"))) (close-port port) (read-char port)) ; error: the port is closed
(display 1 (current-input-port))                   ; error: expected a textual output port

(call-with-port (open-binary-output-file "bytes")
  (lambda (port) (write-u8 1 port) (write-bytevector #u8(2 3 4) port)))
(let* ((port (open-binary-input-file "bytes")) (a (peek-u8 port)) (b (read-bytevector 3 port))
       (rest (make-bytevector 2 0)) (count (read-bytevector! rest port)) (end (read-u8 port)))
  (close-input-port port)
  (list a b count rest end (input-port-open? port))) ; => (1 #u8(1 2 3) 1 #u8(4 0) #<eof> #f)
(let ((port (open-output-bytevector))) (write-u8 9 port) (get-output-bytevector port)) ; => #u8(9)
(list (binary-port? (open-input-bytevector #u8())) (textual-port? (current-error-port))) ; => (#t #t)
