namespace RbfGen

open System
open FSharp.Quotations
open RbfGen.CompilerServices
open RbfGen.Generators.Symbolics

/// Kernels from quotations, from text and from other kernels. Each goes through the C# generator once, and is cached on disk.
[<RequireQualifiedAccess>]
module Kernel =
    let private defaultOrder: int = Generators.Declarations.KernelReader.DefaultOrder

    let private orderOf (kernel: IKernel) : int =
        (KernelCode.Of kernel).Declaration.MaxOrder

    /// The kernel with this formula in r, with derivatives up to the given order. Captured values become its parameters.
    let radialToOrder (maxOrder: int) (phi: Expr<float -> float>) : IKernel =
        Declaration.kernel maxOrder (Quotation.kernel phi)

    /// The kernel with this formula in r, with derivatives up to order 4. Captured values become its parameters.
    let radial (phi: Expr<float -> float>) : IKernel = radialToOrder defaultOrder phi

    /// The kernel of a text such as "1 / (1 + (eps * r)^2)", with its parameters' names and values.
    let parse (text: string) (parameters: (string * float) list) : IKernel =
        let names = List.map fst parameters

        if
            List.contains "r" names
            || List.contains "pi" names
            || List.distinct names <> names
        then
            Refusal.argument (nameof parameters) "Give each parameter a name of its own, other than r and pi."

        Declaration.kernel
            defaultOrder
            {
                Formula = Declaration.guarded (fun () -> FormulaParser.Parse(text, "r" :: names))
                Parameters = parameters
            }

    /// The command line's formula, which may name epsilon or eps. Where it does not, an epsilon multiplies r.
    let internal ofShapeText (text: string) (epsilon: Nullable<float>) : IKernel =
        let formula =
            Declaration.guarded (fun () -> FormulaParser.Parse(text, [ "r"; "epsilon"; "eps" ]))

        let named =
            formula.Nodes() |> Seq.exists _.Name.StartsWith("eps", StringComparison.Ordinal)

        let shape = Formula.Named "epsilon"

        let change =
            if named then
                "eps", shape
            else
                "r", Formula("*", shape, Formula.Named "r")

        if epsilon.HasValue then
            Declaration.kernel
                defaultOrder
                {
                    Formula = Declaration.guarded (fun () -> formula.Substitute(readOnlyDict [ change ]))
                    Parameters = [ "epsilon", epsilon.Value ]
                }
        elif named then
            raise (InputException "The formula has a shape parameter. Give --epsilon a number, or auto.")
        else
            Declaration.kernel defaultOrder { Formula = formula; Parameters = [] }

    /// The C# that the generator writes for a kernel.
    let source (kernel: IKernel) : string =
        Roslyn.generatedSource (Declaration.kernelSource (orderOf kernel) (Declaration.ofKernel kernel))

    let private build
        (kernels: IKernel list)
        (extra: (string * float) list)
        (combine: Formula list -> Formula list -> Formula)
        : IKernel =
        let parameters = ResizeArray()

        let parts =
            kernels
            |> List.map (Declaration.ofKernel >> Declaration.embed parameters (Formula.Named "r"))

        let constant (name: string, value: float) =
            let fresh = Declaration.freshName (Seq.map fst parameters) name
            parameters.Add(fresh, value)
            Formula.Named fresh

        let constants = List.map constant extra

        Declaration.kernel
            (kernels |> List.map orderOf |> List.min)
            {
                Formula = combine parts constants
                Parameters = List.ofSeq parameters
            }

    /// a + b.
    let sum (a: IKernel) (b: IKernel) : IKernel =
        build [ a; b ] [] (fun parts _ -> Formula("+", Array.ofList parts))

    /// a b.
    let product (a: IKernel) (b: IKernel) : IKernel =
        build [ a; b ] [] (fun parts _ -> Formula("*", Array.ofList parts))

    /// A multiple of a kernel.
    let scale (factor: float) (kernel: IKernel) : IKernel =
        build [ kernel ] [ "factor", factor ] (fun parts constants -> Formula("*", Array.ofList (constants @ parts)))

    /// The kernel that the equation's operator turns into this one. Only the Helmholtz equations read the wave number.
    let particularSolution (equation: Equation) (dimension: int) (waveNumber: float) (kernel: IKernel) : IKernel =
        if dimension < 1 || dimension > 8 || not (Enum.IsDefined equation) then
            Refusal.argument (nameof dimension) "Give one of the four equations, and a dimension from 1 to 8."

        let wave =
            if equation >= Equation.Helmholtz then
                [ "k", waveNumber ]
            else
                []

        build [ kernel ] wave (fun parts constants ->
            Generators.Symbolics.Equations.Solution(
                int equation,
                parts.Head,
                dimension,
                Func<Formula>(fun () -> constants.Head)
            ))

/// Differential operators from quotations.
[<RequireQualifiedAccess>]
module Operator =
    /// The operator with this formula, which must be linear in u. Captured values become its parameters.
    let linear (apply: Expr<Field -> Point -> float>) : Op =
        let source, values = QuotedFunction.declaration "Apply" false apply
        Op.FromDeclaration(Declaration.create (source "DifferentialOperator") values :?> IDeclaredOperator)

    /// The operator of a system, as in fun (u: Field) (v: Field) (p: Point) -> ... Its fields have the variables' names.
    let system (apply: Quotations.Expr) : Op =
        let source, values = QuotedFunction.declaration "Apply" false apply
        Op.FromDeclaration(Declaration.create (source "NonlinearOperator") values :?> INonlinearOperator)

    /// The operator with any formula in u. The generator derives its Jacobian.
    let nonlinear (apply: Expr<Field -> Point -> float>) : Op = system apply

/// Exact solutions from quotations.
[<RequireQualifiedAccess>]
module Exact =
    /// The function with this formula in the point and its Time. Its derivatives are generated to the order that is needed.
    let solution (value: Expr<Point -> float>) : ExactSolution =
        let source, values = QuotedFunction.declaration "Value" true value

        ExactSolution(fun order ->
            let even =
                Math.Clamp(order + order % 2, 2, Generators.Declarations.KernelReader.HighestOrder)

            Declaration.create (source $"ExactSolution(MaxOrder = {even})") values :?> IExactSolution)
