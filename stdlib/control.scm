;; The dynamic environment, exceptions and promises.

;;; Call the thunk, calling before on every way into it and after on every way out.
(define (dynamic-wind before thunk after)
  (%procedures before thunk after)
  (before)
  (let ((results (%call-wound before thunk after)))
    (after)
    results))

;;; Return a parameter: a procedure that gives a value, which parameterize can change.
(define (make-parameter value . converter)
  (let ((convert (%optional converter #f)))
    (%make-parameter (if convert (convert value) value) convert)))

;;; (parameterize ((parameter expression) ...) body ...) Give parameters new values while the body runs.
(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) first rest ...)
     (%parameterize (list parameter ...) (list value ...) (lambda () first rest ...)))))

(define (%parameterize parameters given thunk)
  (define (converted parameter value)
    (let ((convert (%parameter-converter parameter)))
      (if convert (convert value) value)))
  (%call-parameterized parameters (map converted parameters given) thunk))

;;; (guard (name clause ...) body ...) Run the body; if it raises, bind name to what it raised and choose a clause as cond does.
(define-syntax guard
  (syntax-rules (else)
    ((_ (name clause ... (else result ...)) first rest ...)
     (%guard (lambda () first rest ...)
             (lambda (name) (cond clause ... (else result ...)))))
    ((_ (name clause ...) first rest ...)
     (%guard-some (lambda () first rest ...)
                  (lambda (name decline) (cond clause ... (else (decline))))))))

(define (%guard body choose)
  (%catch body (lambda (condition leave) (leave (lambda () (choose condition))))))

;; The clauses are tried outside the body, but if none fits, the next handler is called inside it.
(define (%guard-some body choose)
  (%catch body
          (lambda (condition leave)
            (call/cc (lambda (decline) (leave (lambda () (choose condition decline)))))
            (raise-continuable condition))))

;; The handler gets a way to leave the body, which takes a thunk to call outside it.
(define (%catch body handler)
  ((call/cc
    (lambda (leave)
      (let ((results (with-exception-handler (lambda (condition) (handler condition leave)) body)))
        (lambda () results))))))

;;; (delay expression) Make a promise, which evaluates the expression when it is first forced.
(define-syntax delay
  (syntax-rules ()
    ((_ expression) (%make-promise (cons 'delayed (lambda () expression))))))

;;; (delay-force expression) Like (delay (force expression)), but a chain of these needs no space.
(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise (cons 'chained (lambda () expression))))))

;;; Return a promise that already has obj as its value, or obj if it is a promise.
(define (make-promise obj)
  (if (promise? obj) obj (%make-promise (cons 'done obj))))

;;; Return the promise's value, which is worked out only once.
(define (force promise)
  (if (promise? promise)
      (let loop ((state (%promise-state promise)))
        (if (eq? (car state) 'done)
            (cdr state)
            (let* ((kind (car state))
                   (result ((cdr state)))
                   ;; The thunk may have forced this same promise, and the first value stands.
                   (state (%promise-state promise)))
              (cond ((eq? (car state) 'done))
                    ((eq? kind 'delayed)
                     (set-car! state 'done)
                     (set-cdr! state result))
                    (else
                     (let ((next (%promise-state result)))
                       (set-car! state (car next))
                       (set-cdr! state (cdr next))
                       (%set-promise-state! result state))))
              (loop state))))
      promise))

;; Returns the one optional argument in a rest list, or else the default.
(define (%optional arguments default)
  (cond ((null? arguments) default)
        ((null? (cdr arguments)) (car arguments))
        (else (%wrong-type "no more arguments" (cadr arguments)))))
