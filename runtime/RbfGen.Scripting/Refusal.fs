module internal RbfGen.Refusal

/// Refuses the argument of this name. It is invalidArg with RbfGen's own type of exception.
let argument (name: string) (message: string) : 'T = raise (InputException(message, name))
