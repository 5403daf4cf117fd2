;; What (#%require racket) gives a #lang sicp program, beyond R5RS. A name is here only if it can
;; have Racket's meaning, so a few differ from the procedures that a program sees unasked.

(define-library (scheme70 private racket)
  (export add1 andmap append-map arithmetic-shift bitwise-and bitwise-ior bitwise-not bitwise-xor
          boolean=? build-list build-vector call-with-escape-continuation call-with-output-string
          call/cc case-lambda char-foldcase cons? const count current-error-port
          current-inexact-milliseconds current-milliseconds current-seconds define-syntax-rule
          define-values delete-file displayln drop drop-right eighth empty empty? error
          exact-ceiling exact-floor exact-integer? exact-nonnegative-integer?
          exact-positive-integer? exact-round exact-truncate exit false false? fifth file-exists?
          filter filter-map first flush-output foldl foldr format fourth gensym get-output-string
          hash-count hash-has-key? hash-keys hash-ref hash-remove! hash-set! hash-values identity
          include infinite? integer-length last last-pair let*-values let-values make-hash
          make-list make-parameter nan? ninth null open-input-string open-output-string ormap
          parameterize partition pi port? pretty-print printf promise? raise random range read-line
          read-string remove remove-duplicates rest second seventh sixth sort split-at sqr
          string-copy! string-downcase string-foldcase string-join string-prefix? string-replace
          string-split string-suffix? string-titlecase string-trim string-upcase sub1 symbol<?
          symbol=? take take-right tenth third thunk time true unless vector-append vector-copy
          vector-copy! vector-map void void? when with-output-to-string write-string writeln
          (rename lambda λ))
  (import (scheme base) (scheme70 everyday) (prefix (scheme70 everyday) scheme-) (srfi 69) (sicp)
          (scheme70 primitives) (scheme case-lambda) (scheme lazy) (prefix (scheme base) base-))
  (begin
    (define null '())
    (define empty '())
    (define empty? null?)
    (define cons? pair?)
    (define rest cdr)
    (define pi 3.141592653589793)
    (define sqr square)
    (define pretty-print pp)
    (define (void . ignored) (if #f #f))
    (define (void? obj) (eq? obj (void)))
    (define (const value) (lambda ignored value))

    (define-syntax thunk
      (syntax-rules ()
        ((_ body ...) (lambda () body ...))))

    (define-syntax define-syntax-rule
      (syntax-rules ()
        ((_ (name . pattern) template)
         (define-syntax name (syntax-rules () ((_ . pattern) template))))))

    (define (displayln obj . port)
      (apply display obj port)
      (apply newline port))

    (define (writeln obj . port)
      (apply write obj port)
      (apply newline port))

    ;;; (error [name] message irritant ...) Raise an error. After a name, the message may be a template for format.
    (define (error first . rest)
      (let ((message (and (symbol? first) (pair? rest) (%filled-in (car rest) (cdr rest)))))
        (if message (base-error first message) (apply base-error first rest))))

    ;; Returns #f if the objects do not fit, since SICP's habit is to list them after a message.
    (define (%filled-in template objs)
      (guard (misfit (#t #f))
        (apply format (string-replace (string-replace template "~e" "~s") "~v" "~s") objs)))

    ;;; (random [least] [limit]) Return a random number below the limit: an integer if that is an exact integer.
    (define random
      (case-lambda
        (() (scheme-random 1.0))
        ((limit)
         (scheme-random (if (and (real? limit) (not (integer? limit))) (inexact limit) limit)))
        ((least limit) (+ least (scheme-random (- limit least))))))

    ;; ---- Lists ----

    (define andmap every)
    (define ormap any)
    (define foldl fold)
    (define foldr fold-right)
    (define build-list list-tabulate)
    (define remove-duplicates delete-duplicates)
    (define (build-vector length procedure) (list->vector (list-tabulate length procedure)))

    (define range
      (case-lambda
        ((end) (range 0 end 1))
        ((start end) (range start end 1))
        ((start end step)
         (let loop ((n start) (result '()))
           (if (if (negative? step) (<= n end) (>= n end))
               (reverse result)
               (loop (+ n step) (cons n result)))))))

    ;; Racket's takes an item and not a predicate, and removes only the first that is the same.
    (define remove
      (case-lambda
        ((item items) (remove item items equal?))
        ((item items same?)
         (let-values (((before after) (break (lambda (other) (same? item other)) items)))
           (if (null? after) items (append before (cdr after)))))))

    ;; ---- Strings ----

    (define (string-prefix? string prefix) (scheme-string-prefix? prefix string))
    (define (string-suffix? string suffix) (scheme-string-suffix? suffix string))
    (define (string-replace string old new) (string-join (scheme-string-split string old) new))

    (define string-trim
      (case-lambda
        ((string) (scheme-string-trim string))
        ((string edge)
         (let* ((size (string-length edge))
                (start (if (string-prefix? string edge) size 0))
                (end (- (string-length string) (if (string-suffix? string edge) size 0))))
           (if (<= start end) (substring string start end) (substring string start))))))

    (define (string-split string . separator)
      (let ((trimmed (apply string-trim string separator)))
        (if (string-null? trimmed) '() (apply scheme-string-split trimmed separator))))

    ;; ---- Mutable hash tables ----

    (define (make-hash . pairs) (alist->hash-table (reverse (concatenate pairs))))
    (define hash-set! hash-table-set!)
    (define hash-remove! hash-table-delete!)
    (define hash-has-key? hash-table-exists?)
    (define hash-count hash-table-size)
    (define hash-keys hash-table-keys)
    (define hash-values hash-table-values)

    (define hash-ref
      (case-lambda
        ((table key) (hash-table-ref table key))
        ((table key failure)
         (hash-table-ref table key (if (procedure? failure) failure (const failure))))))

    ;; ---- Time ----

    (define (current-seconds) (exact (floor (current-second))))
    (define (current-inexact-milliseconds) (* 1000 (current-second)))
    (define (current-milliseconds) (exact (floor (current-inexact-milliseconds))))

    (define-syntax time
      (syntax-rules ()
        ((_ body ...) (%timed (lambda () body ...)))))

    ;; There is just one clock to read, so it stands for the processor's too.
    (define (%timed compute)
      (let* ((start (current-jiffy))
             (results (call-with-values compute list))
             (taken (quotient (* 1000 (- (current-jiffy) start)) (jiffies-per-second))))
        (printf "cpu time: ~a real time: ~a gc time: 0~%" taken taken)
        (apply values results)))))
