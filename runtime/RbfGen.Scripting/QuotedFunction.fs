/// Reads the quotation of a function of fields and a point: an operator, or an exact solution.
module internal RbfGen.QuotedFunction

open System
open RbfGen.Generators.Symbolics
open FSharp.Quotations
open FSharp.Quotations.Patterns

/// No field can have this name.
let private pointName: string = "__point"

let private isField (variable: Var) : bool = variable.Type = typeof<Field>

/// Lists a function's variables. One that is not written as a lambda has only their types.
let rec private variablesOf (body: Expr) (kind: Type) : Var list =
    match body with
    | Lambda(variable, rest) -> variable :: variablesOf rest rest.Type
    | _ when Reflection.FSharpType.IsFunction kind ->
        let domain, range = Reflection.FSharpType.GetFunctionElements kind
        Var("u", domain) :: variablesOf body range
    | _ -> []

/// Names the C# arguments. The only field has no name of its own. Those of a system are named as their variables are.
let private argumentsOf (apply: Expr) : Var list =
    let given = variablesOf apply apply.Type
    let isSystem = (List.filter isField given).Length > 1

    let nameOf (variable: Var) =
        if variable.Type = typeof<Point> && variable = List.last given then
            pointName
        elif isField variable && not isSystem then
            "u"
        elif isField variable && Declaration.isIdentifier variable.Name then
            "@" + variable.Name
        else
            let example = "fun (u: Field) (v: Field) (p: Point) -> ..."
            let cure = $"Give fields with plain names, and then a point, as in {example}"
            raise (InputException $"'{variable.Name}' cannot be an argument. {cure}")

    [ for variable in given -> Var(nameOf variable, variable.Type) ]

let private constantIndex (expression: Expr) : string =
    if Seq.isEmpty (expression.GetFreeVars()) then
        string (Quotation.evaluate expression :?> int)
    else
        raise (InputException "The orders of u.D and the index of p must be constants.")

/// Spells a member of an argument as C#, such as u.D(1, 0) or p.Normal[2].
let rec private memberPath (arguments: Var list) (expression: Expr) : string option =
    let under (target: Expr) (suffix: unit -> string) =
        memberPath arguments target |> Option.map (fun owner -> owner + suffix ())

    match expression with
    | Var variable when List.contains variable arguments -> Some variable.Name
    | Let(copy, value, rest) when copy.Type = typeof<Point> ->
        memberPath arguments (rest.Substitute(fun other -> if other = copy then Some value else None))
    | PropertyGet(Some target, property, []) -> under target (fun () -> "." + property.Name)
    | PropertyGet(Some target, _, [ axis ]) -> under target (fun () -> $"[{constantIndex axis}]")
    | Call(Some target, _, [ NewArray(_, orders) ]) when target.Type = typeof<Field> ->
        under target (fun () -> ".D(" + String.Join(", ", List.map constantIndex orders) + ")")
    | _ -> None

/// Returns the function's C# declaration under any attribute, and its parameters' values.
let declaration (method: string) (takesPoint: bool) (apply: Expr) : (string -> string) * float[] =
    let arguments = argumentsOf apply

    // A member stands in the formula as its C# after a space, which keeps it apart from every parameter's name.
    let members = Collections.Generic.HashSet<string>()

    let named (path: string) =
        members.Add path |> ignore
        Formula.Named(" " + path)

    let spell (name: string) =
        if name.StartsWith ' ' then Some name[1..] else None

    let special (expression: Expr) =
        if Quotation.isNumber expression.Type then
            memberPath arguments expression |> Option.map named
        else
            None

    let applied =
        Expr.Applications(apply, [ for argument in arguments -> [ Expr.Var argument ] ])

    let bound = Quotation.read special Map.empty applied

    let readsPoint =
        takesPoint
        || members |> Seq.exists _.StartsWith(pointName, StringComparison.Ordinal)

    let signature =
        arguments
        |> List.filter (fun argument -> isField argument || readsPoint)
        |> List.map (fun argument -> $"RbfGen.{argument.Type.Name} {argument.Name}")
        |> String.concat ", "

    let source (attribute: string) =
        Declaration.source attribute $"{method}({signature})" spell bound

    source, Declaration.values bound
