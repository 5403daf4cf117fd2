;; The prelude of task-1.json, which has every kind of entry and of value in version 1 of the format.
;; Its hashes and random numbers are passed to the host, so they too must stay as they are.

(define-record-type job (job name) job? (name job-name))
(define (f claim)
  (let* ((mine (job "mine"))
         (data (give 'data mine car (hash "a") (hash '(b 1.5)) (hash-by-identity mine) (random 1000000)))
         (failure (guard (e (#t (list (error-object-message e) (error-object-irritants e)))) (fail)))
         (outside (list (current-second) (current-jiffy) (char-ready?) (read-line)))
         (amount (ref claim 'amount))
         (same (equal? claim (give 'claim))))
    (ref-set! claim 'amount 8)
    (send claim 'approval "ann")
    (let ((answer (ask (give 'question)))
          (port (open-output-string)))
      (write-shared (list data failure outside amount same answer) port)
      (get-output-string port))))
