;; Character sets. No set ever changes, so each procedure that may change one is the one that does not.

(define-library (srfi 14)
  (export ->char-set char-set char-set->list char-set->string char-set-adjoin char-set-adjoin!
          char-set-any char-set-complement char-set-complement! char-set-contains? char-set-copy
          char-set-count char-set-cursor char-set-cursor-next char-set-delete char-set-delete!
          char-set-diff+intersection char-set-diff+intersection! char-set-difference
          char-set-difference! char-set-every char-set-filter char-set-filter! char-set-fold
          char-set-for-each char-set-hash char-set-intersection char-set-intersection!
          char-set-map char-set-ref char-set-size char-set-unfold char-set-unfold! char-set-union
          char-set-union! char-set-xor char-set-xor! char-set:ascii char-set:blank char-set:digit
          char-set:empty char-set:full char-set:graphic char-set:hex-digit char-set:iso-control
          char-set:letter char-set:letter+digit char-set:lower-case char-set:printing
          char-set:punctuation char-set:symbol char-set:title-case char-set:upper-case
          char-set:whitespace char-set<= char-set= char-set? end-of-char-set? list->char-set
          list->char-set! string->char-set string->char-set! ucs-range->char-set
          ucs-range->char-set!)
  (import (scheme70 primitives charsets) (scheme base) (scheme70 private lists) (srfi 1))
  (begin
    ;;; Do the sets all have the same characters?
    (define (char-set= . sets) (%each-with-next char-set-xor sets))

    ;;; Is each set a subset of the next?
    (define (char-set<= . sets) (%each-with-next char-set-difference sets))

    ;; Is there nothing in what the procedure makes of each set and the next?
    (define (%each-with-next leftover sets)
      (for-each char-set-copy sets)
      (or (null? sets)
          (every (lambda (a b) (zero? (char-set-size (leftover a b)))) sets (cdr sets))))

    ;;; Return a cursor at the set's first character.
    (define (char-set-cursor set) (%char-set-next set 0))

    ;;; Return the cursor at the next character.
    (define (char-set-cursor-next set cursor) (%char-set-next set (+ cursor 1)))

    ;;; Return the character at the cursor.
    (define (char-set-ref set cursor) (integer->char cursor))

    ;;; Is the cursor past the last character?
    (define (end-of-char-set? cursor) (not cursor))

    ;;; Call (combine char result) for each character in order, and return the last result.
    (define (char-set-fold combine initial set)
      (do ((cursor (char-set-cursor set) (char-set-cursor-next set cursor))
           (result initial (combine (integer->char cursor) result)))
          ((not cursor) result)))

    ;;; Return a set of (char seed) for each next seed until (stop? seed), and of any in the base.
    (define (char-set-unfold stop? char next seed . base)
      (list->char-set (unfold stop? char next seed) (%optional base char-set:empty)))

    ;;; Call the procedure with each character in order.
    (define (char-set-for-each procedure set)
      (char-set-fold (lambda (char nothing) (procedure char) nothing) (if #f #f) set))

    ;;; Return the set of the procedure's results for the characters.
    (define (char-set-map procedure set) (list->char-set (map procedure (char-set->list set))))

    ;;; Return the set, which needs no copy since it cannot change.
    (define (char-set-copy set) (if (char-set? set) set (%wrong-type "a character set" set)))

    ;;; Return the set of the arguments.
    (define (char-set . chars) (list->char-set chars))

    ;;; Return the set of the characters in the list, and of any in the base.
    (define (list->char-set list . base)
      (string->char-set (list->string list) (%optional base char-set:empty)))

    ;;; Return the set of the characters in the string, and of any in the base.
    (define (string->char-set string . base)
      (%char-set-union (%string->char-set string) (%optional base char-set:empty)))

    ;;; Return the set of the characters that satisfy the predicate, and of any in the base.
    (define (char-set-filter predicate set . base)
      (list->char-set (char-set-fold (lambda (char kept) (if (predicate char) (cons char kept) kept)) '() set)
                      (%optional base char-set:empty)))

    ;;; (ucs-range->char-set start end [error? base]) Return the set of the characters numbered from start up to end, and of any in the base. With error?, each number must have one.
    (define (ucs-range->char-set start end . options)
      (%char-set-union (%range->char-set start end (and (pair? options) (car options)))
                       (%optional (%later options) char-set:empty)))

    ;;; Return the set that a character, a string or a set stands for.
    (define (->char-set obj)
      (cond ((char? obj) (char-set obj))
            ((string? obj) (string->char-set obj))
            (else (char-set-copy obj))))

    ;;; Return how many of the set's characters satisfy the predicate.
    (define (char-set-count predicate set)
      (char-set-fold (lambda (char count) (if (predicate char) (+ count 1) count)) 0 set))

    ;;; Return a list of the set's characters, in order.
    (define (char-set->list set) (string->list (char-set->string set)))

    ;;; Return #f if the predicate does for any character, and otherwise its last result.
    (define (char-set-every predicate set)
      (do ((cursor (char-set-cursor set) (char-set-cursor-next set cursor))
           (result #t (predicate (integer->char cursor))))
          ((not (and cursor result)) result)))

    ;;; Return the first true result of the predicate on the characters, or #f.
    (define (char-set-any predicate set)
      (do ((cursor (char-set-cursor set) (char-set-cursor-next set cursor))
           (result #f (predicate (integer->char cursor))))
          ((or result (not cursor)) result)))

    ;;; Return the set with the characters added.
    (define (char-set-adjoin set . chars) (list->char-set chars set))

    ;;; Return the set without the characters.
    (define (char-set-delete set . chars) (char-set-difference set (list->char-set chars)))

    ;;; Return the set of all the characters that are not in this one.
    (define (char-set-complement set) (%char-set-xor char-set:full set))

    (define (%char-set-union a b) (%char-set-covered 1 2 a b))
    (define (%char-set-intersection a b) (%char-set-covered 2 2 a b))
    (define (%char-set-xor a b) (%char-set-covered 1 1 a b))

    ;;; Return the set of the characters that are in any of the sets.
    (define (char-set-union . sets) (%combined %char-set-union char-set:empty sets))

    ;;; Return the set of the characters that are in all the sets.
    (define (char-set-intersection . sets) (%combined %char-set-intersection char-set:full sets))

    ;;; Return the set of the characters that are in the first set and in no other.
    (define (char-set-difference set . sets)
      (%char-set-intersection set (char-set-complement (apply char-set-union sets))))

    ;;; Return the set of the characters that are in an odd number of the sets.
    (define (char-set-xor . sets) (%combined %char-set-xor char-set:empty sets))

    ;; The built-in is not called by its name, so its own error could not name the program's call.
    (define (%combined combine initial sets)
      (fold (lambda (set result) (combine (char-set-copy set) result)) initial sets))

    ;;; Return the first set's characters that are in no other and those that are, as two values.
    (define (char-set-diff+intersection set . sets)
      (let ((difference (apply char-set-difference set sets)))
        (values difference (%char-set-xor set difference))))

    ;;; Like char-set-unfold.
    (define char-set-unfold! char-set-unfold)

    ;;; Like list->char-set.
    (define list->char-set! list->char-set)

    ;;; Like string->char-set.
    (define string->char-set! string->char-set)

    ;;; Like char-set-filter.
    (define char-set-filter! char-set-filter)

    ;;; Like ucs-range->char-set.
    (define ucs-range->char-set! ucs-range->char-set)

    ;;; Like char-set-adjoin.
    (define char-set-adjoin! char-set-adjoin)

    ;;; Like char-set-delete.
    (define char-set-delete! char-set-delete)

    ;;; Like char-set-complement.
    (define char-set-complement! char-set-complement)

    ;;; Like char-set-union.
    (define char-set-union! char-set-union)

    ;;; Like char-set-intersection.
    (define char-set-intersection! char-set-intersection)

    ;;; Like char-set-difference.
    (define char-set-difference! char-set-difference)

    ;;; Like char-set-xor.
    (define char-set-xor! char-set-xor)

    ;;; Like char-set-diff+intersection.
    (define char-set-diff+intersection! char-set-diff+intersection)

    ;;; The characters that are char-lower-case?.
    (define char-set:lower-case (%standard-char-set 'lower-case))

    ;;; The characters that are char-upper-case?.
    (define char-set:upper-case (%standard-char-set 'upper-case))

    ;;; The letters, such as ǅ, that are in title case.
    (define char-set:title-case (%standard-char-set 'title-case))

    ;;; The characters that are char-alphabetic?.
    (define char-set:letter (%standard-char-set 'letter))

    ;;; The decimal digits of every script.
    (define char-set:digit (%standard-char-set 'digit))

    ;;; The letters and the digits.
    (define char-set:letter+digit (%standard-char-set 'letter+digit))

    ;;; The characters that leave a mark: letters, marks, numbers, punctuation and symbols.
    (define char-set:graphic (%standard-char-set 'graphic))

    ;;; The graphic characters and white space.
    (define char-set:printing (%standard-char-set 'printing))

    ;;; The characters that are char-whitespace?.
    (define char-set:whitespace (%standard-char-set 'whitespace))

    ;;; The control characters.
    (define char-set:iso-control (%standard-char-set 'iso-control))

    ;;; Unicode's punctuation.
    (define char-set:punctuation (%standard-char-set 'punctuation))

    ;;; Unicode's symbols.
    (define char-set:symbol (%standard-char-set 'symbol))

    ;;; The tab and the spaces.
    (define char-set:blank (%standard-char-set 'blank))

    ;;; The digits from 0 to 9, and the letters from a to f in either case.
    (define char-set:hex-digit (%string->char-set "0123456789abcdefABCDEF"))

    ;;; The first 128 characters.
    (define char-set:ascii (%range->char-set 0 128 #f))

    ;;; No characters.
    (define char-set:empty (%string->char-set ""))

    ;;; Every character.
    (define char-set:full (%range->char-set 0 #x110000 #f))))
