;; The derived forms that are macros.
;;
;; Every file here is loaded one definition at a time, when a program first mentions its name.
;; So each top-level form starts a line, has no blank line in it, defines one name, and calls
;; nothing. A comment of three semicolons just above it is its help text, which for a macro
;; starts with its usage. A name that starts with % is private to the standard library.

;;; (case-lambda (parameters body ...) ...) Make a procedure that runs the first clause that fits its arguments.
(define-syntax case-lambda
  (syntax-rules ()
    ((_ (formals first rest ...) ...)
     (%case-lambda (lambda formals first rest ...) ...))))

;;; (let*-values ((parameters expression) ...) body ...) Bind each expression's values, one expression after another.
(define-syntax let*-values
  (syntax-rules ()
    ((_ () first rest ...) (let () first rest ...))
    ((_ ((formals expression) binding ...) first rest ...)
     (let ((items (%values->list expression 'formals)))
       (%bind-items items formals () (let*-values (binding ...) first rest ...))))))

(define-syntax %bind-items
  (syntax-rules ()
    ((_ items () bindings body) (let bindings body))
    ((_ items (name . formals) (binding ...) body)
     (%bind-items (cdr items) formals (binding ... (name (car items))) body))
    ((_ items name (binding ...) body) (let (binding ... (name items)) body))))

;;; (let-values ((parameters expression) ...) body ...) Bind each expression's values for the body.
(define-syntax let-values
  (syntax-rules ()
    ((_ ((formals expression) ...) first rest ...)
     (%hold-values ((formals expression) ...) () first rest ...))))

;; Several values are one object underneath, so they can wait in a variable.
(define-syntax %hold-values
  (syntax-rules ()
    ((_ () bindings . body) (let*-values bindings . body))
    ((_ ((formals expression) . others) (binding ...) . body)
     (let ((held expression))
       (%hold-values others (binding ... (formals held)) . body)))))

;;; (receive parameters expression body ...) Bind the expression's values for the body.
(define-syntax receive
  (syntax-rules ()
    ((_ formals expression first rest ...)
     (let*-values ((formals expression)) first rest ...))))

;;; (define-values parameters expression) Define a variable for each of the expression's values.
(define-syntax define-values
  (syntax-rules ()
    ((_ formals expression)
     (begin (define items (%values->list expression 'formals))
            (%define-items items formals)))))

(define-syntax %define-items
  (syntax-rules ()
    ((_ items ()) (begin))
    ((_ items (name . formals))
     (begin (define name (car items))
            (%define-items (cdr items) formals)))
    ((_ items name) (define name items))))

;;; (define-record-type name (constructor field ...) predicate (field accessor [modifier]) ...) Define a type, distinct from all others, with named fields.
(define-syntax define-record-type
  (syntax-rules ()
    ((_ type (constructor argument ...) predicate (field procedure ...) ...)
     (begin (define type (%record-type 'type '(field ...)))
            (%define-unless-false constructor
                                  (%record-constructor type 'constructor '(argument ...)))
            (%define-unless-false predicate (%record-predicate type 'predicate))
            (%define-field type field procedure ...)
            ...))
    ((_ type constructor predicate (field procedure ...) ...)
     (define-record-type type (constructor field ...) predicate (field procedure ...) ...))))

(define-syntax %define-unless-false
  (syntax-rules ()
    ((_ #f value) (begin))
    ((_ name value) (define name value))))

(define-syntax %define-field
  (syntax-rules ()
    ((_ type field) (begin))
    ((_ type field accessor) (define accessor (%record-accessor type 'accessor 'field)))
    ((_ type field accessor modifier)
     (begin (%define-field type field accessor)
            (define modifier (%record-modifier type 'modifier 'field))))
    ((_ type . written)
     (syntax-error "expected a field, (name accessor [modifier]), got" written))))

;;; (and-let* (clause ...) body ...) Like and, but a clause (name expression) also binds its value.
(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () body ...) (let () body ...))
    ((_ ((name expression))) expression)
    ((_ ((expression))) expression)
    ((_ (name)) name)
    ((_ ((name expression) . clauses) . body)
     (let ((name expression)) (and name (and-let* clauses . body))))
    ((_ ((expression) . clauses) . body) (and expression (and-let* clauses . body)))
    ((_ (name . clauses) . body) (and name (and-let* clauses . body)))))

;;; (cut procedure argument ...) Make a procedure with a parameter for each <>, and a last <...> for any more.
(define-syntax cut
  (syntax-rules ()
    ((_ part more ...) (%fill-slots (part more ...) () ()))))

(define-syntax %fill-slots
  (syntax-rules (<> <...>)
    ((_ () formals call) (lambda formals call))
    ((_ (<...>) (formal ...) (part ...)) (lambda (formal ... . rest) (apply part ... rest)))
    ((_ (<> . parts) (formal ...) (part ...)) (%fill-slots parts (formal ... x) (part ... x)))
    ((_ (other . parts) formals (part ...)) (%fill-slots parts formals (part ... other)))))

;;; (cute procedure argument ...) Like cut, but the other arguments are evaluated once, at the start.
(define-syntax cute
  (syntax-rules ()
    ((_ part more ...) (%evaluate-parts (part more ...) ()))))

(define-syntax %evaluate-parts
  (syntax-rules (<> <...>)
    ((_ () parts) (cut . parts))
    ((_ (<...>) (part ...)) (cut part ... <...>))
    ((_ (<> . parts) (part ...)) (%evaluate-parts parts (part ... <>)))
    ((_ (other . parts) (part ...)) (let ((x other)) (%evaluate-parts parts (part ... x))))))
