/// Reads an F# quotation into a formula. Captured values become parameters, so changing them compiles nothing.
module internal RbfGen.Quotation

open System
open System.Reflection
open RbfGen.Generators.Symbolics
open FSharp.Linq.RuntimeHelpers
open FSharp.Quotations
open FSharp.Quotations.DerivedPatterns
open FSharp.Quotations.Patterns

let private libraries: Type list =
    [
        typeof<Math>
        typeof<float>
        typeof<Special>
        typeof<MathNet.Numerics.SpecialFunctions>
    ]

let private comparisons: Map<string, string> =
    Map
        [
            "op_LessThan", "<"
            "op_LessThanOrEqual", "<="
            "op_GreaterThan", ">"
            "op_GreaterThanOrEqual", ">="
            "op_Equality", "=="
            "op_Inequality", "!="
            "op_Modulus", "%"
        ]

/// Reading a node of a quotation takes as long as this many steps of algebra.
let private nodeCost: int = 10

let private node (head: string) (args: Formula list) : Formula = Formula(head, Array.ofList args)

let isNumber (kind: Type) : bool =
    List.contains kind [ typeof<float>; typeof<int>; typeof<int64>; typeof<float32> ]

let evaluate (closed: Expr) : obj =
    nonNull (LeafExpressionConverter.EvaluateQuotation closed)

let private number (value: obj) : float =
    Convert.ToDouble(value, Globalization.CultureInfo.InvariantCulture)

let private libraryCall (method: MethodInfo) (args: Formula list) : Formula option =
    match method.Name, args with
    | "op_Addition", _ -> Some(node "+" args)
    | "op_Multiply", _ -> Some(node "*" args)
    | "op_Subtraction", [ a; b ] -> Some(node "+" [ a; node Formula.Negative [ b ] ])
    | "op_Division", [ a; b ] ->
        let quotient = node "*" [ a; node Formula.Reciprocal [ b ] ]

        Some(
            if method.ReturnType = typeof<float> || method.ReturnType = typeof<float32> then
                quotient
            else
                node "trunc" [ quotient ]
        )
    | "op_UnaryNegation", _ -> Some(node Formula.Negative args)
    | ("op_UnaryPlus" | "ToDouble"), [ a ] -> Some a
    | "ToInt", _ -> Some(node "trunc" args)
    | ("op_Exponentiation" | "PowInteger"), _ -> Some(node "pow" args)
    | "Not", _ -> Some(node "!" args)
    | name, _ when comparisons.ContainsKey name -> Some(node comparisons[name] args)
    | name, _ -> Functions.OfMethod(name, Array.ofList args) |> Option.ofObj

let private isLibraryCall (method: MethodInfo) (args: Expr list) : bool =
    args |> List.forall (fun arg -> isNumber arg.Type || arg.Type = typeof<bool>)
    && (List.contains (nonNull method.DeclaringType) libraries
        || method.Module = typeof<unit>.Module)
    && (libraryCall method (args |> List.map (fun _ -> Formula.Number 1.0))).IsSome

/// `special` reads what only the caller knows, such as a derivative of the field. `variables` binds the lambda's own.
let read (special: Expr -> Formula option) (variables: Map<Var, Formula>) (body: Expr) : Declaration.Bound =
    let parameters = ResizeArray<string * float>()
    let captured = Collections.Generic.Dictionary<Expr, Formula>()

    let capture (name: string) (closed: Expr) =
        if not (captured.ContainsKey closed) then
            let fresh = Declaration.freshName (Seq.map fst parameters) name
            parameters.Add(fresh, number (evaluate closed))
            captured[closed] <- Formula.Named fresh

        captured[closed]

    let refuse (what: Expr) =
        raise (
            InputException
                $"The quotation cannot be differentiated at {what}. Use arithmetic, let, if, [<ReflectedDefinition>] helpers, and {Functions.Names}."
        )

    let isClosed (expression: Expr) = Seq.isEmpty (expression.GetFreeVars())

    let rec visit (depth: int) (scope: Map<Var, Formula>) (expression: Expr) : Formula =
        if depth > Formula.MaxDepth then
            raise (InputException "The quotation is nested too deeply, or calls itself. Write it without recursion.")

        Budget.Spend nodeCost
        let inner = visit (depth + 1) scope

        let rec apply (callee: Expr) (args: Expr list) =
            match callee, args with
            | Lambda(variable, rest), first :: others -> apply (Expr.Let(variable, first, rest)) others
            | Let(variable, value, rest), _ :: _ ->
                inner (Expr.Let(variable, value, Expr.Applications(rest, List.map List.singleton args)))
            | Application(earlier, first), _ :: _ -> apply earlier (first :: args)
            | _, [] -> inner callee
            | _ -> refuse callee

        match special expression, expression with
        | Some formula, _ -> formula
        | _, Var variable when scope.ContainsKey variable -> scope[variable]
        | _, ValueWithName(_, kind, name) when isNumber kind -> capture name expression
        | _, Double value when value = Math.PI -> Formula.Named "pi"
        | _, Value(value, kind) when isNumber kind -> Formula.Number(number (nonNull value))
        | _, Let(variable, value, rest) when isNumber variable.Type || variable.Type = typeof<bool> ->
            visit (depth + 1) (scope.Add(variable, inner value)) rest
        | _, Let(variable, value, rest) ->
            inner (rest.Substitute(fun other -> if other = variable then Some value else None))
        | _, TupleGet(NewTuple items, index) -> inner items[index]
        | _, Application(callee, argument) -> apply callee [ argument ]
        | _, SpecificCall <@ (|>) @> (_, _, [ argument; callee ]) -> apply callee [ argument ]
        | _, AndAlso(a, b) -> node "&&" [ inner a; inner b ]
        | _, OrElse(a, b) -> node "||" [ inner a; inner b ]
        | _, IfThenElse(test, a, b) -> Formula.Choice(inner test, inner a, inner b)
        | _, PropertyGet(_, property, _) when isClosed expression && isNumber expression.Type ->
            capture property.Name expression
        | _, Call(None, method, [ kernel; distance ]) when
            method.DeclaringType = typeof<KernelProperties>
            && method.Name = "Value"
            && isClosed kernel
            ->
            Declaration.embed parameters (inner distance) (Declaration.ofKernel (evaluate kernel :?> IKernel))
        | _, Call(None, MethodWithReflectedDefinition(Lambdas(groups, rest)), args) when not (isClosed expression) ->
            let bindings = List.zip (List.concat groups) args
            inner (List.foldBack (fun (variable, value) body -> Expr.Let(variable, value, body)) bindings rest)
        | _, Call(None, method, args) when isLibraryCall method args -> (libraryCall method (List.map inner args)).Value
        | _ when isClosed expression && isNumber expression.Type -> capture "parameter" expression
        | _ -> refuse expression

    let formula = Declaration.guarded (fun () -> visit 0 variables body)

    {
        Formula = formula
        Parameters = List.ofSeq parameters
    }

let kernel (phi: Expr<float -> float>) : Declaration.Bound =
    let r = Var("r", typeof<float>)
    read (fun _ -> None) (Map [ r, Formula.Named "r" ]) (Expr.Application(phi, Expr.Var r))
