;; The everyday names of MIT Scheme that are not about streams or tables.

(define-library (scheme70 private mit)
  (export bit-and bit-or bit-xor call-with-escape-continuation ceiling->exact char->digit
          condition/report-string condition? constant-procedure cube current-time delq digit->char
          environment-bound? error? exact-nonnegative-integer? exact-positive-integer?
          exact-rational? except-last-pair except-last-pair! false? floor->exact fresh-line
          integer-floor list-head list-search-positive log10 log2 make-initialized-list
          make-initialized-vector merge-sort named-lambda nearest-repl/environment real-time
          real-time-clock round->exact string-head string-search-all string-search-backward
          string-tail sublist subvector subvector->list symbol-append symbol<?
          system-global-environment the-environment truncate->exact vector-grow vector-head
          vector-tail with-timings with-values write-line write-to-string)
  (import (scheme70 primitives) (scheme base) (scheme70 private lists) (srfi 1) (srfi 95)
          (scheme70 private everyday) (scheme70 primitives bits))
  (begin
    ;;; (named-lambda (name parameter ...) body ...) Make a procedure that has a name.
    (define-syntax named-lambda
      (syntax-rules ()
        ((_ (name . formals) first rest ...)
         (let ((name (lambda formals first rest ...))) name))))

    ;;; Return a procedure that ignores its arguments and returns obj.
    (define (constant-procedure obj) (lambda arguments obj))

    ;;; The same as not.
    (define false? not)

    ;;; The same as call-with-values.
    (define with-values call-with-values)

    ;;; The same as call/cc.
    (define call-with-escape-continuation call/cc)

    ;;; The same as error-object?.
    (define condition? error-object?)

    ;;; The same as error-object?.
    (define error? error-object?)

    ;;; The same as user-initial-environment.
    (define system-global-environment user-initial-environment)

    ;;; The same as interaction-environment.
    (define nearest-repl/environment interaction-environment)

    ;;; The same as take.
    (define list-head take)

    ;;; The same as sort.
    (define merge-sort sort)

    ;;; The same as vector->list.
    (define subvector->list vector->list)

    ;;; The same as list-tabulate.
    (define make-initialized-list list-tabulate)

    ;;; The same as exact-floor.
    (define floor->exact exact-floor)

    ;;; The same as exact-ceiling.
    (define ceiling->exact exact-ceiling)

    ;;; The same as exact-round.
    (define round->exact exact-round)

    ;;; The same as exact-truncate.
    (define truncate->exact exact-truncate)

    ;;; The same as floor-quotient.
    (define integer-floor floor-quotient)

    ;;; The same as bitwise-and.
    (define bit-and bitwise-and)

    ;;; The same as bitwise-ior.
    (define bit-or bitwise-ior)

    ;;; The same as bitwise-xor.
    (define bit-xor bitwise-xor)

    ;;; Return the top-level environment, even within a procedure.
    (define (the-environment) (interaction-environment))

    ;;; Has the variable of that name a value in the environment?
    (define (environment-bound? environment name)
      (eval #t environment) ; The guard must not hide a wrong first argument.
      (unless (symbol? name) (%wrong-type "a symbol" name))
      (guard (unbound (#t #f)) (eval name environment) #t))

    ;;; Return the error's message, followed by its irritants as write shows them.
    (define (condition/report-string error)
      (string-join (cons (error-object-message error)
                         (map write-to-string (error-object-irritants error)))))

    ;;; Write obj, and end the line.
    (define (write-line obj . port)
      (let ((port (%optional port (current-output-port))))
        (write obj port)
        (newline port)))

    ;;; End the line, unless nothing has been written on it.
    (define (fresh-line . port)
      (let ((port (%optional port (current-output-port))))
        (unless (%at-line-start? port) (newline port))))

    ;;; Return what write makes of obj.
    (define (write-to-string obj) (call-with-output-string (lambda (port) (write obj port))))

    ;;; Return the time in whole milliseconds, from an arbitrary start.
    (define (real-time-clock) (quotient (current-jiffy) 1000))

    ;;; Return the time in milliseconds, from an arbitrary start.
    (define (real-time) (/ (current-jiffy) 1000.))

    ;;; Return the whole seconds since the start of 1970.
    (define (current-time) (exact-floor (current-second)))

    ;;; Return the thunk's result, after calling (receiver elapsed 0 elapsed) with the milliseconds that it took.
    (define (with-timings thunk receiver)
      (let* ((start (real-time-clock))
             (result (thunk))
             (elapsed (- (real-time-clock) start)))
        (receiver elapsed 0 elapsed)
        result))

    ;;; Return z times z times z.
    (define (cube z) (* z z z))

    ;;; Return the logarithm of z to base 2.
    (define (log2 z) (log z 2))

    ;;; Return the logarithm of z to base 10.
    (define (log10 z) (log z 10))

    ;;; Is obj an exact integer that is not negative?
    (define (exact-nonnegative-integer? obj) (and (exact-integer? obj) (>= obj 0)))

    ;;; Is obj an exact integer above zero?
    (define (exact-positive-integer? obj) (and (exact-integer? obj) (> obj 0)))

    ;;; Is obj an exact rational number?
    (define (exact-rational? obj) (and (rational? obj) (exact? obj)))

    ;;; Return the items from start up to end.
    (define (sublist list start end) (list-tail (take list end) start))

    ;;; Return a list of all but the last item.
    (define (except-last-pair list) (drop-right list 1))

    ;;; Remove the last pair from the list, and return what is left.
    (define (except-last-pair! list)
      (cond ((eq? (last-pair list) list) '())
            (else (set-cdr! (take-right list 2) '()) list)))

    ;;; Return the first item that satisfies the predicate, or #f.
    (define (list-search-positive list predicate) (find predicate list))

    ;;; Return a list of the items that are not obj, by eq?.
    (define (delq obj list) (delete obj list eq?))

    ;;; Return a vector of the procedure's results for each index below k.
    (define (make-initialized-vector k procedure) (list->vector (list-tabulate k procedure)))

    ;;; Return a vector of length k that starts with the items of the given one.
    (define (vector-grow vector k)
      (let ((grown (make-vector k #f)))
        (vector-copy! grown 0 vector)
        grown))

    ;;; Return a new vector of the items from start up to end.
    (define (subvector vector start end) (vector-copy vector start end))

    ;;; Return a new vector of the items before end.
    (define (vector-head vector end) (vector-copy vector 0 end))

    ;;; Return a new vector of the items from start on.
    (define (vector-tail vector start) (vector-copy vector start))

    ;;; Return a new string of the characters before end.
    (define (string-head string end) (substring string 0 end))

    ;;; Return a new string of the characters from start on.
    (define (string-tail string start) (substring string start))

    ;;; Return a list of every index at which the pattern occurs in the string.
    (define (string-search-all pattern string)
      (let loop ((start 0) (found '()))
        (let ((index (and (<= start (string-length string)) (string-contains string pattern start))))
          (if index (loop (+ index 1) (cons index found)) (reverse found)))))

    ;;; Return the index just after the pattern's last occurrence before end, or #f.
    (define (string-search-backward pattern string end)
      (let ((found (string-search-all pattern (substring string 0 end))))
        (and (pair? found) (+ (last found) (string-length pattern)))))

    ;;; Return the value of a digit, in base 10 unless another is given, or #f.
    (define (char->digit char . radix)
      (let ((value (string-contains %digits (char-downcase char))))
        (and value (< value (%optional radix 10)) value)))

    ;;; Return the digit that has the value, in base 10 unless another is given, or #f.
    (define (digit->char value . radix)
      (and (< -1 value (%optional radix 10)) (string-ref %digits value)))

    (define %digits "0123456789abcdefghijklmnopqrstuvwxyz")

    ;;; Are the symbols' names in increasing order?
    (define (symbol<? a b . more) (apply string<? (%names (cons* a b more))))

    ;;; Return the symbol whose name is the symbols' names joined.
    (define (symbol-append . symbols) (string->symbol (apply string-append (%names symbols))))

    ;; With a direct call, an error is given the name of the procedure that the program called.
    (define (%names symbols) (map (lambda (symbol) (symbol->string symbol)) symbols))))
