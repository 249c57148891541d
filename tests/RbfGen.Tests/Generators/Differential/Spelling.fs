/// Writes a random body as C#, as formula text and as a quotation.
module RbfGen.Tests.Spelling

open System
open FSharp.Quotations
open RbfGen
open RbfGen.Tests.Grammar

let private special =
    set [ "Expm1"; "Log1p"; "Sech"; "Erf"; "Erfc"; "E1"; "Ein"; "Gamma" ]

let private literal (value: float) =
    value.ToString("0.0###", Globalization.CultureInfo.InvariantCulture)

/// `variable` stands for r. Without `isCSharp`, it is formula text.
let rec private spell (isCSharp: bool) (variable: string) (body: Body) : string =
    let inner = spell isCSharp variable

    let callee (name: string) =
        if not isCSharp then
            name.ToLowerInvariant()
        elif special.Contains name || name.StartsWith "Bessel" then
            "Special." + name
        else
            "Math." + name

    match body with
    | Number value -> literal value
    | Name "r" -> variable
    | Name "N" when isCSharp -> "((double)N)"
    | Name name -> name
    | Negative x -> $"(-{inner x})"
    | Arithmetic(operator, a, b) -> $"({inner a} {operator} {inner b})"
    | Quotient divisor when isCSharp -> $"((double)(N / {divisor}))"
    | Quotient divisor -> $"trunc(N / {divisor})"
    | Power(a, b) when isCSharp -> $"Math.Pow({inner a}, {inner b})"
    | Power(a, b) -> $"({inner a}^{inner b})"
    | Call(name, x) -> $"{callee name}({inner x})"
    | Bessel(kind, order, x) -> $"""{callee $"Bessel{kind}"}({literal order}, {inner x})"""
    | Extreme(name, a, b) -> $"{callee name}({inner a}, {inner b})"
    | Choice(test, a, b) -> $"({spellTest isCSharp variable test} ? {inner a} : {inner b})"
    | Gaussian(epsilon, x) when isCSharp -> $"new Gaussian({inner epsilon}).Value({inner x})"
    | Gaussian(epsilon, x) -> $"exp(-({inner epsilon} * {inner x})^2)"

and private spellTest (isCSharp: bool) (variable: string) (test: Condition) : string =
    let inner = spellTest isCSharp variable

    match test with
    | Compare(relation, a, b) -> $"({spell isCSharp variable a} {relation} {spell isCSharp variable b})"
    | Both(a, b) -> $"({inner a} && {inner b})"
    | Either(a, b) -> $"({inner a} || {inner b})"
    | Not a -> $"(!{inner a})"

let text = spell false "r"
let expression = spell true

/// The members of a type whose method Body(r) is this body. They use statements, helpers and locals where they can.
let members (random: Random) (body: Body) : string =
    let code, test = expression "r", spellTest true "r"

    match body, random.Next 3 with
    | Choice(Compare("==", Name "N", Number n), a, b), _ ->
        $"double Body(double r) {{ double y = 0; switch (N) {{ case {n}: y = {code a}; break; default: return {code b}; }} return y; }}"
    | Choice(Compare(("<" | "<=" | ">" | ">=") as relation, x, Number limit), a, b), 0 ->
        $"double Body(double r) => {code x} switch {{ {relation} {literal limit} => {code a}, _ => {code b} }};"
    | Choice(condition, a, b), 1 ->
        $"bool Test(double r) => {test condition}; double Body(double r) {{ if (Test(r)) return {code a}; return {code b}; }}"
    | Arithmetic(operator, a, b), 0 ->
        $"double Body(double r) {{ double y = {code a}; y {operator}= {code b}; return y; }}"
    | Arithmetic(operator, a, b), 1 ->
        $"""double Part(double x) => {expression "x" a}; double Body(double r) {{ double z = {code b}; double Scaled(double y) => y {operator} z; return Scaled(Part(r)); }}"""
    | _ -> $"double Body(double r) => {code body};"

/// The quotation of a function of r, which captures the parameters.
let quotation (values: Map<string, float>) (body: Body) : Expr<float -> float> =
    let r = Var("r", typeof<float>)

    let rec quote (body: Body) : Expr<float> =
        let call (name: string) (args: Expr<float> list) =
            let owner =
                if special.Contains name || name.StartsWith "Bessel" then
                    typeof<Special>
                else
                    typeof<Math>

            let method = owner.GetMethod(name, Array.create args.Length typeof<float>)
            Expr.Cast<float>(Expr.Call(method, args |> List.map _.Raw))

        match body with
        | Number value -> Expr.Cast(Expr.Value value)
        | Name "r" -> Expr.Cast(Expr.Var r)
        | Name name -> Expr.Cast(Expr.ValueWithName(values[name], name))
        | Negative x -> <@ -(%quote x) @>
        | Arithmetic('+', a, b) -> <@ %quote a + %quote b @>
        | Arithmetic('-', a, b) -> <@ %quote a - %quote b @>
        | Arithmetic('*', a, b) -> <@ %quote a * %quote b @>
        | Arithmetic('/', a, b) -> <@ %quote a / %quote b @>
        | Arithmetic(_, a, b) -> <@ (%quote a) % (%quote b) @>
        | Quotient divisor -> <@ float (int (%quote(Name "N")) / divisor) @>
        | Power(a, b) -> <@ (%quote a) ** (%quote b) @>
        | Call(name, x) -> call name [ quote x ]
        | Bessel(kind, order, x) -> call $"Bessel{kind}" [ quote (Number order); quote x ]
        | Extreme("Min", a, b) -> <@ min (%quote a) (%quote b) @>
        | Extreme(_, a, b) -> <@ max (%quote a) (%quote b) @>
        | Choice(test, a, b) -> <@ if %quoteTest test then %quote a else %quote b @>
        | Gaussian(epsilon, x) -> <@ exp (-(pown (%quote epsilon * %quote x) 2)) @>

    and quoteTest (test: Condition) : Expr<bool> =
        match test with
        | Compare("<", a, b) -> <@ %quote a < %quote b @>
        | Compare("<=", a, b) -> <@ %quote a <= %quote b @>
        | Compare(">", a, b) -> <@ %quote a > %quote b @>
        | Compare(">=", a, b) -> <@ %quote a >= %quote b @>
        | Compare("==", a, b) -> <@ %quote a = %quote b @>
        | Compare(_, a, b) -> <@ %quote a <> %quote b @>
        | Both(a, b) -> <@ %quoteTest a && %quoteTest b @>
        | Either(a, b) -> <@ %quoteTest a || %quoteTest b @>
        | Not a -> <@ not (%quoteTest a) @>

    Expr.Cast(Expr.Lambda(r, quote body))
