;; The concurrency of section 3.4 of SICP. Another process can cut in here only at a %switch
;; or a %give-way.

(define-library (scheme70 private processes)
  (export make-mutex make-serializer parallel-execute test-and-set! without-interrupts)
  (import (scheme70 primitives processes) (scheme base))
  (begin
    ;;; Run each thunk in a process of its own, switching between them at random, until all have returned.
    (define (parallel-execute . thunks)
      (for-each (lambda (thunk) (%procedures thunk)) thunks)
      (%call-in-new-group
       (lambda ()
         (let start ((thunks thunks))
           (when (pair? thunks)
             (if (%fork) (%invoke (car thunks)) (start (cdr thunks)))))
         (%end-process))))

    ;;; Return #t if the pair's car is true. If not, make it #t and return #f, all in one step.
    (define (test-and-set! cell)
      (%switch #f)
      (cond ((car cell) #t)
            (else (set-car! cell #t) #f)))

    ;;; Return a mutex: a procedure that takes the symbol acquire, and waits until it is free, or release.
    (define (make-mutex)
      (let ((cell (list #f)))
        (lambda (message)
          (case message
            ((acquire)
             (%switch #f)
             (do () ((not (car cell)) (set-car! cell #t))
               (unless (%give-way cell)
                 (error "deadlock: the mutex is taken, and no other process can release it"))))
            ((release) (set-car! cell #f))
            (else (%wrong-type "acquire or release" message))))))

    ;;; Return a procedure that makes versions of procedures, of which only one can run at a time.
    (define (make-serializer)
      (let ((mutex (make-mutex)))
        (lambda (procedure)
          (%procedures procedure)
          (lambda arguments
            (dynamic-wind (lambda () (mutex 'acquire))
                          (lambda () (apply procedure arguments))
                          (lambda () (mutex 'release)))))))))
