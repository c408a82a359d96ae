//! Items and choices: their numbering, and the checks of labels against them.

use oddball_learn::{Items, Signals};
use oddball_pool::{Label, Origin, Pool};

use crate::synthetic::pool;

/// A pool from words of the form `choice/item/label`, where the label is T, n or empty.
fn named(epochs: &str) -> Pool {
    let mut pool = pool(0, epochs.split(' ').count());
    for (epoch, word) in epochs.split(' ').enumerate() {
        let parts: Vec<&str> = word.split('/').collect();
        pool.set_item(epoch, Some(parts[1]), Some(parts[0]));
        let label = match parts[2] {
            "T" => Some(Label::Target),
            "n" => Some(Label::NonTarget),
            _ => None,
        };
        pool.set_label(epoch, label, Origin::Marker);
    }
    pool
}

fn check(epochs: &str) -> Result<Option<String>, String> {
    let pool = named(epochs);
    let items = Items::of(&pool).unwrap();
    items.check(&pool).map_err(|error| error.to_string())
}

#[test]
fn items_are_numbered_by_first_appearance_and_within_their_choice() {
    let pool = named("z/b/ z/a/ y/b/ z/b/ // /b/ y// //");
    let items = Items::of(&pool).unwrap();
    let numbers: Vec<usize> = (0..8).map(|epoch| items.item_of(epoch)).collect();
    assert_eq!(numbers, [0, 1, 2, 0, 3, 4, 5, 6]);
    assert_eq!(items.showings(0), [0, 3]);
    assert_eq!(items.choices(), [vec![0, 1], vec![2, 5]]);
    assert_eq!((items.choice_of(5), items.choice_of(4)), (Some(1), None));
    assert_eq!(items.first_showings(1), [0, 1, 2, 4, 5, 6, 7]);
    assert_eq!(Signals::of(&pool).items(), Some(&items));
    assert_eq!(Signals::of(&pool).without_items().items(), None);
    assert_eq!(Items::of(&named("// //")), None);
}

#[test]
fn items_that_merely_spell_the_label_are_refused() {
    for epochs in [
        "/1/n /2/T /1/n /2/T",
        "/1/n /2/T /1/n /9/",
        "//n /odd/T //n /odd/T",
        "a/1/n a/2/T b/1/n b/2/T",
        "a/a0/n a/a0/n a/a1/T b/b0/n b/b0/n b/b1/T c/c0/n",
    ] {
        assert!(check(epochs).unwrap_err().contains("spell"), "{epochs}");
    }
    for epochs in [
        "/1/n /2/T /3/n /1/n /2/T /3/n",
        "a/left/n a/right/T b/left/T b/right/n",
        "/1/n /2/T /3/ /4/",
    ] {
        assert_eq!(check(epochs), Ok(None), "{epochs}");
    }
}

#[test]
fn labels_that_contradict_the_items_are_named() {
    let both = check("/cat/T /dog/n /cow/n /cat/n").unwrap_err();
    assert!(both.contains(r#"item "cat" is a target at epoch 0 and a non-target at epoch 3"#));
    let two = check("a/1/T a/2/T a/3/n").unwrap_err();
    assert!(two.contains(r#"choice "a" has 2 targets (item "1", item "2")"#));
    let none = check("a/1/T a/2/n a/3/n b/1/n b/2/n").unwrap().unwrap();
    assert!(none.contains(r#"no target in choice "b""#));
}
