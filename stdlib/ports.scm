;; Procedures that lend a port to another procedure, and format.

;;; Call the procedure with the port, and close the port when it returns.
(define (call-with-port port procedure)
  (unless (port? port) (%wrong-type "a port" port))
  (let ((results (procedure port)))
    (close-port port)
    results))

;;; Call the procedure with a port that reads the file, and then close it.
(define (call-with-input-file filename procedure)
  (call-with-port (open-input-file filename) procedure))

;;; Call the procedure with a port that writes the file, and then close it.
(define (call-with-output-file filename procedure)
  (%procedures procedure)
  (call-with-port (open-output-file filename) procedure))

;;; Call the thunk with the file as the current input port.
(define (with-input-from-file filename thunk)
  (call-with-input-file filename
    (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

;;; Call the thunk with the file as the current output port.
(define (with-output-to-file filename thunk)
  (%procedures thunk)
  (call-with-output-file filename
    (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

;;; Call the procedure with a new port, and return what it wrote there.
(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

;;; Call the thunk, and return what it wrote to the current output port.
(define (with-output-to-string thunk)
  (call-with-output-string
   (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

;;; Return the template with each ~a displayed, ~s written, ~% a newline and ~~ a tilde.
(define (format template . objs)
  (let ((port (open-output-string)))
    (let loop ((chars (string->list template)) (objs objs))
      (cond ((null? chars) (get-output-string port))
            ((not (char=? (car chars) #\~))
             (write-char (car chars) port)
             (loop (cdr chars) objs))
            (else
             (let ((directive (and (pair? (cdr chars)) (char-downcase (cadr chars)))))
               (case directive
                 ((#\a #\s)
                  (when (null? objs) (error "format: too few arguments for" template))
                  ((if (char=? directive #\a) display write) (car objs) port)
                  (loop (cddr chars) (cdr objs)))
                 ((#\% #\~)
                  (write-char (if (char=? directive #\%) #\newline #\~) port)
                  (loop (cddr chars) objs))
                 (else (error "format: expected a, s, % or ~ after each ~ in" template)))))))))
