use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Holds one value of each type, so that an algorithm can keep its prepared work beside the data
/// without the data knowing the algorithm.
#[derive(Default)]
pub(crate) struct Cache(Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>);

impl Cache {
    /// The value of type `T`. It starts as the default, and fills itself through its own locks.
    pub fn get<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut values = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = (values.entry(TypeId::of::<T>())).or_insert_with(|| Arc::new(T::default()));
        Arc::clone(value)
            .downcast()
            .expect("each value is stored under its own type")
    }
}
