/// Turns a formula into the C# declaration that a user would have written. Only checked names reach the source.
module internal RbfGen.Declaration

open System
open System.Text.RegularExpressions
open RbfGen.CompilerServices
open RbfGen.Generators.Symbolics

/// A formula with the names and values of its parameters.
type Bound =
    {
        Formula: Formula
        Parameters: (string * float) list
    }

let private reserved: Set<string> =
    set
        [
            "r"
            "pi"
            "u"
            "p"
            "Phi"
            "Apply"
            "Value"
            "Custom"
            "Equals"
            "GetHashCode"
            "GetType"
            "ToString"
            "Deconstruct"
            "PrintMembers"
            "Clone"
            "MemberwiseClone"
            "ReferenceEquals"
            "Finalize"
        ]

let isIdentifier (name: string) : bool =
    Regex.IsMatch(name, @"^[A-Za-z][A-Za-z0-9_]{0,40}\z")

let isSafeName (name: string) : bool =
    isIdentifier name
    && not (reserved.Contains name)
    && not (name.StartsWith "op_" || name.StartsWith "get_" || name.StartsWith "set_")

/// The name itself where it is safe and free, else a numbered one.
let freshName (taken: string seq) (wanted: string) : string =
    let stem = if isSafeName wanted then wanted else "parameter"

    Seq.initInfinite (fun i -> if i = 0 then stem else $"{stem}{i + 1}")
    |> Seq.find (fun name -> not (Seq.contains name taken))

/// Runs symbolic work on a deep stack, and reports a fault of the formula as a bad argument.
let guarded (work: unit -> 'T) : 'T =
    try
        Budget.Run(Func<'T> work, Threading.CancellationToken.None)
    with :? FormulaException as fault ->
        raise (InputException $"The formula cannot be used: {fault.Message}.")

let source (attribute: string) (signature: string) (spell: string -> string option) (bound: Bound) : string =
    let index = bound.Parameters |> List.map fst

    let names =
        index |> List.fold (fun taken name -> taken @ [ freshName taken name ]) []

    let name (wanted: string) =
        spell wanted
        |> Option.defaultWith (fun () -> "this.@" + names[List.findIndex ((=) wanted) index])

    let parameters =
        names |> List.map (fun name -> "double @" + name) |> String.concat ", "

    let body = guarded (fun () -> FormulaPrinter.CSharp(bound.Formula, name))

    $"""[RbfGen.{attribute}]
public readonly partial record struct Custom({parameters})
{{
    double {signature} => {body};
}}
"""

let kernelSource (maxOrder: int) (bound: Bound) : string =
    source
        $"RadialKernel(MaxOrder = {maxOrder})"
        "Phi(double r)"
        (fun name -> if name = "r" then Some "r" else None)
        bound

let values (bound: Bound) : float[] =
    bound.Parameters |> List.map snd |> Array.ofList

let kernel (maxOrder: int) (bound: Bound) : IKernel =
    (CompileCache.instance (kernelSource maxOrder bound) :?> IKernel).WithParameters(values bound)

/// An instance of a declared type, with these parameters.
let create (source: string) (values: float[]) : obj =
    nonNull (Activator.CreateInstance((CompileCache.instance source).GetType(), Array.map box values))

let ofDeclaration (declared: KernelDeclaration) (values: float[]) : Bound =
    if declared.Name = LegendreKernel.Declaration.Name then
        raise (InputException "A kernel that is given by its Legendre coefficients has no formula to build on.")

    {
        Formula =
            guarded (fun () -> FormulaParser.ParseStored(declared.Formula, Seq.append declared.Parameters [ "r" ]))
        Parameters = Seq.zip declared.Parameters values |> List.ofSeq
    }

let ofKernel (kernel: IKernel) : Bound =
    let code = KernelCode.Of kernel
    ofDeclaration code.Declaration code.Values

/// The kernel of a saved model that no loaded assembly declares.
let ofSaved (saved: KernelDeclaration) : IKernel =
    kernel saved.MaxOrder (ofDeclaration saved (Array.create saved.Parameters.Length 1.0))

/// Another kernel's formula at a distance, with its parameters added to those that are taken.
let embed (taken: ResizeArray<string * float>) (distance: Formula) (other: Bound) : Formula =
    let renamed =
        [
            for name, value in other.Parameters do
                let fresh = freshName (Seq.map fst taken) name
                taken.Add(fresh, value)
                name, Formula.Named fresh
        ]

    guarded (fun () -> other.Formula.Substitute(readOnlyDict (("r", distance) :: renamed)))
